/* Packs samples into frames in the ADC interrupt, and queues them for the main loop. */
#ifndef RB_CAPTURE_H
#define RB_CAPTURE_H

#include "fields.h"
#include "protocol.h"

/* Ends the capture without a word, and forgets its frames. Safe while sampling. */
void rb_capture_abandon(void);

/* Only while sampling is stopped. */
void rb_capture_clear_streams(void);
rb_status rb_capture_add_streams(rb_reader *command);
void rb_capture_start(uint16_t id, uint32_t samples);

/* Ends the capture once it has so many samples. False if it is another, or is already over. */
bool rb_capture_shorten(uint16_t id, uint32_t samples);

/* From the interrupt, after the blocks have run. It does nothing once the capture is complete. */
void rb_capture_sample(const uint16_t *codes, uint32_t cost, bool overran);

/* From the main loop: the next data message, or at last the end message. False if none waits. */
bool rb_capture_next_message(rb_writer *message);

#endif
