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

/* Before GCC 9, as in many a MinGW, only a loop in a constexpr function is lost. */
#if defined(__clang__) || __GNUC__ >= 9
#define STANDIN_TURN(endless) \
    (__builtin_is_constant_evaluated() ? (void)0 : standin_turn(__FILE__, __LINE__, endless))
#else
#define STANDIN_TURN(endless) standin_turn(__FILE__, __LINE__, endless)
#endif

/* One object for all of a sketch's files. GCC has inline variables only from 7 on. */
#if defined(__cpp_inline_variables)
#define STANDIN_SHARED inline
#elif defined(_WIN32)
#define STANDIN_SHARED __attribute__((selectany))
#else
#define STANDIN_SHARED __attribute__((weak))
#endif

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
/* As `pass`, but to a time, and they return at the end of the shot. The second runs other tasks. */
void run_until(int64_t time);
void sleep_until(int64_t time);
bool is_over();
bool has_tasks();
void mask_interrupts(bool masked);

/* One line to the bench: a letter, the time, and the rest. */
void tell(char kind, int64_t time, const char *format, ...);
/* Ends the run: 'F' is the sketch's failure, and 'E' something that the bench file must mend. */
[[noreturn]] void stop(char kind, const char *format, ...);

using Handler = void (*)();

struct Timer {
    Handler handler;
    int64_t period, due;
    bool repeats, running;
    Timer *next;
    void start(int64_t period, bool repeats = true);
    void stop() { running = false; }
};
/* For a pin that a register sets: one bit of the AVR's is both its level and its pull-up. */
void set_pin(uint8_t pin, bool output, bool latch);
bool is_output(uint8_t pin);
bool latch_of(uint8_t pin);
int level_of(uint8_t pin);

void watchdog(int64_t period);
void feed_watchdog();

void start_board();
/* The AVR's timers follow their registers, which are looked at whenever time passes. */
void follow_registers();

} // namespace standin
#else
#define STANDIN_TURN(endless) standin_turn(__FILE__, __LINE__, endless)
#endif
