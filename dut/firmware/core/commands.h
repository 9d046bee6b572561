/* Carries out the PC's commands. */
#ifndef RB_COMMANDS_H
#define RB_COMMANDS_H

#include "fields.h"

void rb_commands_init(void);

/* Replaces `reply` with the answer. A repeat of the last command leaves `reply` as it is, and is
 * not carried out again. False if the message is no command, and gets no answer. */
bool rb_commands_handle(rb_reader *message, uint32_t crc, rb_writer *reply);

#endif
