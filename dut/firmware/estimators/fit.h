/* The least-squares model of harmonics and DC, factored by QR when a block is configured.
 *
 * The unknowns are re and im of each harmonic's peak phasor, then the DC and its change over a
 * window, all as they are at the newest sample. Only R is kept: a row of the pseudo-inverse is a
 * least-norm solution, for which A (R'R)^-1 is as accurate as using Q. */
#ifndef RB_FIT_H
#define RB_FIT_H

#include "phasor.h"

typedef struct {
    uint16_t cycle;
    uint16_t window;
    uint16_t harmonics;
    uint16_t harmonic; /* the one to report */
    uint16_t unknowns;
    rb_wide *triangle;
    rb_wide *row;
} rb_fit;

/* From the settings window, harmonics and harmonic. False if they cannot work, or memory is out. */
bool rb_fit_create(rb_fit *fit, const rb_setup *setup, uint16_t dc_terms);

/* Sets fit->row to what gives the sample of `age` steps ago from the unknowns. */
void rb_fit_load_row(const rb_fit *fit, uint16_t age);

/* Adds that sample to the fit. Creating it adds those of the window. */
void rb_fit_add_row(const rb_fit *fit, uint16_t age);

/* (A'A)^-1 times that sample's row: its weight in each unknown. Valid until the next call. */
const rb_wide *rb_fit_weights(const rb_fit *fit, uint16_t age);

#endif
