/* The protection itself: scaled channels, and the blocks that run on them at each sample. */
#ifndef RB_CHAIN_H
#define RB_CHAIN_H

#include "block.h"
#include "fields.h"
#include "protocol.h"

/* The algorithms of all tables in a row; NULL past the last. */
const rb_algorithm *rb_chain_algorithm(uint16_t index);

/* Each reads the body of its command, while sampling is stopped. */
rb_status rb_chain_set_up(rb_reader *command, float *samples_per_second);
rb_status rb_chain_add_block(rb_reader *command);

/* Values are numbered: the channels, then each block's outputs. NULL past the last. */
const float *rb_chain_value(uint16_t index);
uint16_t rb_chain_channel_count(void);

/* Puts every block at rest, before sample 0. */
void rb_chain_reset(void);

/* Takes each channel's code from those of the ADC's inputs, scales it, and copies it to `used`. */
void rb_chain_scale(const uint16_t *codes, uint16_t *used);

/* Runs the blocks on the scaled sample. True if any of them trips. */
bool rb_chain_step(void);

/* Moves the clock on to the next sample, whether or not the blocks ran. */
void rb_chain_advance(void);

#endif
