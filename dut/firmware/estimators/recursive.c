/* Recursive least squares.
 *
 * The time origin is always the newest sample: each step advances the unknowns, and the gains are
 * constants. Rounding would make the recursion drift, so a batch fit is summed beside it, a term a
 * sample, and replaces the unknowns once a window. */
#include "estimators.h"
#include "fit.h"

enum { DC_CONSTANT, DC_RAMP, DC_DIFFERENCE };

typedef struct {
    float sum;
    float lost; /* Kahan's compensation */
} compensated_sum;

typedef struct {
    uint16_t place;
    float previous; /* for the difference filter */
    float samples[];
} recursive_history;

/* A sample that enters or leaves: the row that predicts it, and the gain for the residual. */
typedef struct {
    float *row;
    float *gain;
} correction;

typedef struct {
    uint16_t window, harmonics, harmonic, count, dc;
    bool two_step;
    rb_complex to_rms;
    rb_complex *advance; /* e^(j h theta) - 1, for each harmonic */
    correction entering, leaving;
    float *batch_weights; /* for each place in the window, oldest first */
    float *unknowns;
    compensated_sum *batch;
    recursive_history *history;
} recursive;

static bool allocate(recursive *self)
{
    const size_t vector = self->count * sizeof(float);
    float *vectors = rb_fixed((4u + self->window) * vector);
    if (vectors == NULL) {
        return false;
    }
    self->entering.row = vectors;
    self->entering.gain = self->entering.row + self->count;
    self->leaving.row = self->entering.gain + self->count;
    self->leaving.gain = self->leaving.row + self->count;
    self->batch_weights = self->leaving.gain + self->count;
    self->advance = rb_fixed(self->harmonics * sizeof(rb_complex));
    self->unknowns = rb_history(vector);
    self->batch = rb_history(self->count * sizeof(compensated_sum));
    self->history = rb_history(sizeof(recursive_history) + self->window * sizeof(float));
    return self->advance != NULL && self->unknowns != NULL && self->batch != NULL &&
           self->history != NULL;
}

static void store(float *to, const rb_wide *from, uint16_t count, float sign)
{
    for (uint16_t i = 0u; i < count; i++) {
        to[i] = sign * from[i].high;
    }
}

static void design_correction(const correction *made, const rb_fit *fit, uint16_t age, float sign)
{
    rb_fit_load_row(fit, age);
    store(made->row, fit->row, fit->unknowns, 1.0f);
    store(made->gain, rb_fit_weights(fit, age), fit->unknowns, sign);
}

/* 1 / (1 - e^(-j x)) = (1 - j cot(x/2)) / 2 undoes the difference filter. */
static rb_complex design_to_rms(const rb_fit *fit, uint16_t dc)
{
    rb_wide_complex factor = {rb_wide_of(1.0f), rb_wide_of(0.0f)};
    if (dc == DC_DIFFERENCE) {
        const rb_wide_complex half = rb_wide_steps(fit->harmonic, (uint16_t)(2u * fit->cycle));
        factor.re = rb_wide_of(0.5f);
        factor.im = rb_wide_scaled(rb_wide_over(half.re, half.im), -0.5f);
    }
    return rb_wide_rounded(rb_wide_stretched(factor, rb_wide_rms()));
}

static void design(recursive *self, const rb_fit *fit)
{
    self->to_rms = design_to_rms(fit, self->dc);
    for (uint16_t i = 0u; i < self->harmonics; i++) {
        rb_wide_complex turn = rb_wide_steps((uint16_t)(i + 1u), fit->cycle);
        turn.re = rb_wide_minus(turn.re, rb_wide_of(1.0f));
        self->advance[i] = rb_wide_rounded(turn);
    }
    float *weights = self->batch_weights;
    for (uint16_t age = self->window; age-- > 0u; weights += self->count) {
        store(weights, rb_fit_weights(fit, age), self->count, 1.0f);
    }
    design_correction(&self->leaving, fit, self->window, -1.0f);
    if (self->two_step) {
        rb_fit_add_row(fit, self->window);
    }
    design_correction(&self->entering, fit, 0u, 1.0f);
}

const void *rb_recursive_least_squares_configure(const rb_setup *setup)
{
    static const uint16_t dc_terms[] = {1u, 2u, 0u};
    const uint16_t dc = rb_whole(setup->settings[3], DC_CONSTANT, DC_DIFFERENCE);
    recursive *self = rb_fixed(sizeof *self);
    rb_fit fit;
    if ((float)dc != setup->settings[3] || self == NULL ||
        !rb_fit_create(&fit, setup, dc_terms[dc])) {
        return NULL;
    }
    self->window = fit.window;
    self->harmonics = fit.harmonics;
    self->harmonic = fit.harmonic;
    self->count = fit.unknowns;
    self->dc = dc;
    self->two_step = setup->settings[4] != 0.0f;
    if (!allocate(self)) {
        return NULL;
    }
    design(self, &fit);
    return self;
}

static void advance(const recursive *self)
{
    float *unknown = self->unknowns;
    for (uint16_t i = 0u; i < self->harmonics; i++, unknown += 2) {
        const rb_complex phasor = {unknown[0], unknown[1]};
        const rb_complex change = rb_times(phasor, self->advance[i]);
        unknown[0] += change.re;
        unknown[1] += change.im;
    }
    if (self->dc == DC_RAMP) {
        unknown[0] += unknown[1] / (float)self->window;
    }
}

static float residual(const recursive *self, const correction *by, float sample)
{
    return sample - rb_dot(by->row, self->unknowns, self->count);
}

static void correct(const recursive *self, const correction *by, float error)
{
    for (unsigned i = 0u; i < self->count; i++) {
        self->unknowns[i] += by->gain[i] * error;
    }
}

static void recur(const recursive *self, float entering, float leaving)
{
    advance(self);
    const float entering_error = residual(self, &self->entering, entering);
    if (self->two_step) {
        correct(self, &self->entering, entering_error);
        correct(self, &self->leaving, residual(self, &self->leaving, leaving));
        return;
    }
    const float leaving_error = residual(self, &self->leaving, leaving);
    for (unsigned i = 0u; i < self->count; i++) {
        const float entered = self->unknowns[i] + self->entering.gain[i] * entering_error;
        self->unknowns[i] = entered + self->leaving.gain[i] * leaving_error;
    }
}

static void add_to_batch(const recursive *self, float sample)
{
    const float *weights = &self->batch_weights[self->history->place * self->count];
    for (uint16_t i = 0u; i < self->count; i++) {
        compensated_sum *total = &self->batch[i];
        const float term = weights[i] * sample - total->lost;
        const float sum = total->sum + term;
        total->lost = (sum - total->sum) - term;
        total->sum = sum;
    }
}

static void anchor(const recursive *self)
{
    const compensated_sum empty = {0.0f, 0.0f};
    for (uint16_t i = 0u; i < self->count; i++) {
        self->unknowns[i] = self->batch[i].sum;
        self->batch[i] = empty;
    }
}

void rb_recursive_least_squares_step(const void *block, const rb_clock *clock, const float *in,
                                     float *out)
{
    const recursive *self = block;
    recursive_history *history = self->history;
    const float entering = self->dc == DC_DIFFERENCE ? in[0] - history->previous : in[0];
    const float leaving = history->samples[history->place];
    history->previous = in[0];
    history->samples[history->place] = entering;
    add_to_batch(self, entering);
    if (++history->place == self->window) {
        history->place = 0u;
        anchor(self);
    } else {
        recur(self, entering, leaving);
    }
    const float *reported = &self->unknowns[2u * self->harmonic - 2u];
    const rb_complex peak = {reported[0], reported[1]};
    const rb_complex phasor =
        rb_times(rb_times(peak, self->to_rms), rb_turn_back(clock, self->harmonic));
    rb_write_phasor(out, phasor.re, phasor.im);
    out[4] = self->dc == DC_DIFFERENCE ? 0.0f : self->unknowns[2u * self->harmonics];
}
