/* What an algorithm supplies to the relay, and what the relay gives it. */
#ifndef RB_BLOCK_H
#define RB_BLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RB_MAX_SAMPLES_PER_CYCLE 96u

/* Shared by all blocks. The tables hold one cycle: cosine[m] = cos(2 pi m / N). */
typedef struct {
    uint16_t samples_per_cycle;
    uint16_t phase; /* the newest sample's index, modulo samples_per_cycle */
    float frequency; /* nominal, in hertz */
    const float *cosine; /* each entry within 2^-23 of its true value */
    const float *sine;
} rb_clock;

/* Settings come in the catalogue's order: a choice as its index, a flag as 0 or 1, a complex
 * number as two floats. All are finite. Bit n of `connected` is set if input place n is wired;
 * a phasor takes two places. */
typedef struct {
    const rb_clock *clock;
    const float *settings;
    uint16_t connected;
} rb_setup;

/* Memory for a configure function. Each returns zeroed memory, or NULL when there is none left.
 * Fixed memory keeps its contents. History is zeroed again whenever a capture starts, so all
 * zeros must be a block's state at rest. Scratch lasts until configure returns. */
void *rb_fixed(size_t size);
void *rb_history(size_t size);
void *rb_scratch(size_t size);

/* A phasor input takes two places in `in`, re then im. An input that is not wired reads 0. */
typedef struct {
    const char *name;
    uint16_t input_count;
    uint16_t setting_count;
    uint16_t output_count;
    /* Returns the block, in fixed memory, or NULL for a bad setting or a lack of memory. */
    const void *(*configure)(const rb_setup *setup);
    /* Writes every output. A decision is its label's index. No output is NaN or infinite. */
    void (*step)(const void *block, const rb_clock *clock, const float *in, float *out);
} rb_algorithm;

/* Each table ends with a row whose name is NULL. */
extern const rb_algorithm rb_estimators[];
extern const rb_algorithm rb_elements[];

#endif
