/* Messages to and from the serial line, each framed as COBS(message, CRC-32) and a zero. */
#ifndef RB_LINK_H
#define RB_LINK_H

#include "fields.h"

void rb_link_init(void);

/* Takes one octet from the line. True if it ends a whole, undamaged message, which `message`
 * can then read until the next call. `crc` tells that message from others. */
bool rb_link_receive(rb_octet octet, rb_reader *message, uint32_t *crc);

/* Damaged frames since the start, and whatever else was noted. */
uint32_t rb_link_errors(void);
void rb_link_note_error(void);

/* Hands the port as much of the current frame as it takes. True if it took any. */
bool rb_link_transmit(void);
bool rb_link_idle(void);

/* While the link is idle: write a message, and then send it. */
rb_writer rb_link_message(void);
void rb_link_send(rb_writer *message);

#endif
