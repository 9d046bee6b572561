/* What the stand-in's parts, and the loops of a sketch, call. Times are in nanoseconds. */
#pragma once
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
/* One turn of a loop. `endless` says that its condition is a constant. */
void standin_turn(const char *file, int line, int endless);
#ifdef __cplusplus
}

#define STANDIN_TURN(endless) \
    (__builtin_is_constant_evaluated() ? (void)0 : standin_turn(__FILE__, __LINE__, endless))

namespace standin {

constexpr int64_t US = 1000, MS = 1000 * US, SECOND = 1000 * MS;

struct Shot {
    int64_t rate, early, idle_samples, samples, inputs, read_time, bits, millivolts;
    /* For each pin, its input from 1, or 0. `any_pin` goes to the first pin that is read. */
    int64_t any_pin, input_of[256];
};
Shot &shot();
double code_now(int input);
/* The code at a pin, now. */
double sample(uint8_t pin);
/* The millivolts between which `adc_reference` must lie. A pin of -1 is every pin. */
struct Range {
    const char *name;
    int lowest, highest;
};
void select_range(int pin, Range range);
/* When an input was last read, or -1. */
int64_t last_reading();

int64_t now();
/* Lets time pass, with the timers that fall due. Never returns once the shot is over. */
void pass(int64_t time);
void mask_interrupts(bool masked);

/* One line to the bench: a letter, the time, and the rest. */
void tell(char kind, int64_t time, const char *format, ...);
/* Ends the run: 'F' is the sketch's failure, and 'E' something that the bench file must mend. */
[[noreturn]] void stop(char kind, const char *format, ...);

struct Timer {
    void (*plain)();
    void (*with_argument)(void *);
    void *argument;
    int64_t period, due;
    bool repeats, running;
    Timer *next;
    void start(int64_t period, bool repeats = true);
    void stop() { running = false; }
};
void watchdog(int64_t period);
void feed_watchdog();

void start_board();
/* The AVR's timers follow their registers, which are looked at whenever time passes. */
void follow_registers();

} // namespace standin
#else
#define STANDIN_TURN(endless) standin_turn(__FILE__, __LINE__, endless)
#endif
