/* The life of a sketch in simulated time. The shot comes on stdin, and events go to stdout. */
#include "Arduino.h"
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

namespace standin {
namespace {

/* Code takes no time, until a loop has turned this often with no call: then it is waiting. */
constexpr int64_t FREE_TURNS = 1000;
/* How long a loop is followed after the shot, to see whether it ever ends. */
constexpr int64_t STUCK_TURNS = 20000000;
constexpr int64_t BEAT_STEPS = 1 << 20;

Shot given;
uint16_t *codes;
int64_t clock, end, turns, steps, watchdog_period, watchdog_due;
Timer *timers;
bool masked, interrupted;

[[noreturn]] void finish()
{
    Serial.finish();
    tell('Z', clock, "");
    _Exit(0);
}

void fire(Timer &timer)
{
    /* Like a chip's flag, it remembers one tick that it has missed and no more. */
    timer.due += ((clock - timer.due) / timer.period + 1) * timer.period;
    timer.running = timer.repeats;
    interrupted = true;
    if (timer.handler) timer.handler();
    interrupted = masked = false;
}

void advance(int64_t time)
{
    shot();
    follow_registers();
    if (++steps % BEAT_STEPS == 0) tell('B', clock, "");
    if (masked || interrupted) {
        run_until(clock + time);
    } else {
        sleep_until(clock + time);
    }
}

bool timers_run()
{
    for (Timer *each = timers; each; each = each->next) {
        if (each->running) return true;
    }
    return false;
}

} // namespace

bool is_over() { return codes && clock >= end; }

void run_until(int64_t time)
{
    const int64_t target = min(time, end);
    while (!masked && !interrupted && clock < end) {
        Timer *first = nullptr;
        for (Timer *each = timers; each; each = each->next) {
            if (each->running && (!first || each->due < first->due)) first = each;
        }
        if (!first || first->due > target) break;
        if (first->due > clock) clock = first->due;
        fire(*first);
        follow_registers();
    }
    if (target > clock) clock = target;
    if (watchdog_period && clock > watchdog_due) {
        clock = watchdog_due;
        stop('F', "did not feed its watchdog, which would restart the chip");
    }
}

/* Read on first use, which may be in the constructor of a global. */
Shot &shot()
{
    if (codes) return given;
#ifdef _WIN32
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    if (fread(&given, sizeof given, 1, stdin) != 1) _Exit(2);
    const size_t count = (given.idle_samples + given.samples) * given.inputs;
    codes = (uint16_t *)calloc(count + 1, sizeof *codes);
    if (!codes || fread(codes, sizeof *codes, count, stdin) != count) _Exit(2);
    end = (given.early + given.samples) * (SECOND / given.rate);
    return given;
}

double code_now(int input)
{
    const auto code = [input](int64_t sample) {
        if (sample >= given.early + given.samples) sample = given.early + given.samples - 1;
        const int64_t place = sample < given.early ? sample % given.idle_samples
                                                   : given.idle_samples + sample - given.early;
        return codes[place * given.inputs + input - 1];
    };
    const int64_t step = SECOND / given.rate, sample = clock / step;
    return code(sample) + (code(sample + 1) - code(sample)) * double(clock % step) / step;
}

int64_t now() { return clock; }

void pass(int64_t time)
{
    turns = 0;
    advance(time);
    if (is_over()) finish();
}

void mask_interrupts(bool mask) { masked = mask; }

void tell(char kind, int64_t time, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    fprintf(stdout, "\n\x1e%c %lld ", kind, (long long)time);
    vfprintf(stdout, format, values);
    fputc('\n', stdout);
    va_end(values);
    fflush(stdout); /* it may crash next */
}

void stop(char kind, const char *format, ...)
{
    char text[1000];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    tell(kind, clock, "%s", text);
    finish();
}

void Timer::start(int64_t new_period, bool repeat)
{
    period = new_period > US ? new_period : US;
    due = clock + period;
    repeats = repeat;
    running = true;
    for (Timer *each = timers; each; each = each->next) {
        if (each == this) return;
    }
    next = timers;
    timers = this;
}

void watchdog(int64_t period)
{
    watchdog_period = period;
    feed_watchdog();
}

void feed_watchdog() { watchdog_due = clock + watchdog_period; }

} // namespace standin

using namespace standin;

void standin_turn(const char *file, int line, int endless)
{
    if (++turns <= FREE_TURNS) return;
    if (!is_over()) return advance(US);
    /* It may well live in its interrupts or its other tasks. */
    if (!masked && !interrupted && (timers_run() || has_tasks())) finish();
    if (turns < STUCK_TURNS) return;
    tell(endless ? 'P' : 'H', last_reading(), "%s:%d", file, line);
    finish();
}

unsigned long millis()
{
    pass(US);
    return now() / MS;
}

unsigned long micros()
{
    pass(US);
    return now() / US;
}

void delay(uint32_t time) { pass(time ? time * MS : US); }
void delayMicroseconds(uint32_t time) { pass((time ? time : 1) * US); }
void yield() { pass(US); }

int main()
{
    shot();
    /* On an AVR, exit() is an endless loop with the interrupts off. */
    atexit([] {
        tell('P', last_reading(), "exit()");
        finish();
    });
    start_board();
    setup();
    pass(0);
    tell('R', now(), "");
    for (;;) {
        loop();
        pass(US);
    }
}
