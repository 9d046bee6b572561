#include "fit.h"

#include <math.h>

#include "estimators.h"

#define MOST_HARMONICS 15u

/* A rotation by less than this changes nothing, and its square would underflow. */
#define NEGLIGIBLE 1e-14f

/* R is upper triangular, and stored by columns. */
static rb_wide *entry(const rb_fit *fit, uint16_t row, uint16_t column)
{
    return &fit->triangle[column * (column + 1u) / 2u + row];
}

void rb_fit_load_row(const rb_fit *fit, uint16_t age)
{
    const rb_wide_complex fundamental = rb_wide_steps(age, fit->cycle);
    const rb_wide dc[] = {rb_wide_of(1.0f), rb_wide_ratio(-(float)age, (float)fit->window)};
    rb_wide_complex wave = fundamental;
    uint16_t column = 0u;
    while (column < 2u * fit->harmonics) {
        fit->row[column++] = wave.re;
        fit->row[column++] = wave.im;
        wave = rb_wide_product(wave, fundamental);
    }
    for (const rb_wide *term = dc; column < fit->unknowns; term++) {
        fit->row[column++] = *term;
    }
}

/* Givens rotations fold the row into R. */
void rb_fit_add_row(const rb_fit *fit, uint16_t age)
{
    rb_fit_load_row(fit, age);
    for (uint16_t pivot = 0u; pivot < fit->unknowns; pivot++) {
        const rb_wide kept = *entry(fit, pivot, pivot), added = fit->row[pivot];
        if (fabsf(added.high) < NEGLIGIBLE) {
            continue;
        }
        const rb_wide length =
            rb_wide_sqrt(rb_wide_plus(rb_wide_times(kept, kept), rb_wide_times(added, added)));
        const rb_wide_complex rotation = {rb_wide_over(kept, length),
                                          rb_wide_over(rb_wide_negated(added), length)};
        for (uint16_t column = pivot; column < fit->unknowns; column++) {
            const rb_wide_complex pair = {*entry(fit, pivot, column), fit->row[column]};
            const rb_wide_complex rotated = rb_wide_product(pair, rotation);
            *entry(fit, pivot, column) = rotated.re;
            fit->row[column] = rotated.im;
        }
    }
}

const rb_wide *rb_fit_weights(const rb_fit *fit, uint16_t age)
{
    rb_wide *x = fit->row;
    rb_fit_load_row(fit, age);
    for (uint16_t i = 0u; i < fit->unknowns; i++) {
        for (uint16_t j = 0u; j < i; j++) {
            x[i] = rb_wide_minus(x[i], rb_wide_times(*entry(fit, j, i), x[j]));
        }
        x[i] = rb_wide_over(x[i], *entry(fit, i, i));
    }
    for (uint16_t i = fit->unknowns; i-- > 0u;) {
        x[i] = rb_wide_over(x[i], *entry(fit, i, i));
        for (uint16_t j = 0u; j < i; j++) {
            x[j] = rb_wide_minus(x[j], rb_wide_times(*entry(fit, j, i), x[i]));
        }
    }
    return x;
}

/* A pivot this small means that not even pairs of floats can tell the columns apart. */
static bool is_singular(const rb_fit *fit)
{
    for (uint16_t pivot = 0u; pivot < fit->unknowns; pivot++) {
        if (entry(fit, pivot, pivot)->high < 1e-9f) {
            return true;
        }
    }
    return false;
}

bool rb_fit_create(rb_fit *fit, const rb_setup *setup, uint16_t dc_terms)
{
    fit->cycle = setup->clock->samples_per_cycle;
    fit->harmonics = rb_harmonic(setup->settings[1], setup->clock);
    fit->harmonic = rb_whole(setup->settings[2], 1u, fit->harmonics);
    fit->unknowns = (uint16_t)(2u * fit->harmonics + dc_terms);
    fit->window = rb_whole(setup->settings[0], fit->unknowns, RB_LONGEST_WINDOW);
    if (fit->harmonic == 0u || fit->harmonics > MOST_HARMONICS || fit->window == 0u) {
        return false;
    }
    fit->triangle = rb_scratch(fit->unknowns * (fit->unknowns + 1u) / 2u * sizeof(rb_wide));
    fit->row = rb_scratch(fit->unknowns * sizeof(rb_wide));
    if (fit->triangle == NULL || fit->row == NULL) {
        return false;
    }
    for (uint16_t age = 0u; age < fit->window; age++) {
        rb_fit_add_row(fit, age);
    }
    return !is_singular(fit);
}
