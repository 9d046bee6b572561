/* An Uno's timers 1 and 2, and its watchdog. */
#include "Arduino.h"
#ifdef ARDUINO_ARCH_AVR

using namespace standin;

volatile uint8_t TCCR1A, TCCR1B, TIMSK1, TCCR2A, TCCR2B, TIMSK2, OCR2A;
volatile uint16_t OCR1A;
Counter TCNT1, TCNT2;

static void unhandled() { stop('F', "enabled a timer's interrupt that has no ISR"); }
__attribute__((weak)) void standin::TIMER1_COMPA_vect() { unhandled(); }
__attribute__((weak)) void standin::TIMER1_OVF_vect() { unhandled(); }
__attribute__((weak)) void standin::TIMER2_COMPA_vect() { unhandled(); }
__attribute__((weak)) void standin::TIMER2_OVF_vect() { unhandled(); }

/* A tick is in cycles of the processor, of 62.5 ns. */
static int64_t duration(int64_t cycles) { return cycles * 125 / 2; }

static void schedule(Counter &counter, int64_t count)
{
    counter.preset = count;
    counter.zero_at = now() - duration(count * counter.tick);
    if (!counter.tick || !counter.timer.handler) return counter.timer.stop();
    counter.timer.start(duration((counter.top + 1) * counter.tick));
    counter.timer.due -= duration(count % (counter.top + 1) * counter.tick);
}

static int64_t count_now(const Counter &counter)
{
    if (!counter.tick) return counter.preset;
    return (now() - counter.zero_at) * 2 / (125 * counter.tick) % (counter.top + 1);
}

void Counter::operator=(uint16_t count)
{
    follow_registers();
    schedule(*this, count);
}

Counter::operator uint16_t()
{
    pass(US);
    return count_now(*this);
}

static void follow(Counter &counter, int64_t tick, int64_t top, Handler handler)
{
    if (tick == counter.tick && top == counter.top && handler == counter.timer.handler) return;
    const int64_t count = count_now(counter);
    counter.tick = tick;
    counter.top = top;
    counter.timer.handler = handler;
    schedule(counter, count);
}

/* The mask's bits are the overflow and compare A. The core leaves a timer in a PWM mode. */
static Handler handler(int timer, int mask, bool normal, bool clears, Handler overflow,
                       Handler compare)
{
    if (mask == 0) return nullptr;
    if (mask == 1 && normal) return overflow;
    if (mask == 2 && clears) return compare;
    stop('E',
         "uses timer %d in a way that the stand-in lacks: it has the overflow in normal mode,"
         " and compare A in CTC mode",
         timer);
}

void standin::follow_registers()
{
    static const int ticks1[] = {0, 1, 8, 64, 256, 1024, 0, 0};
    static const int ticks2[] = {0, 1, 8, 32, 64, 128, 256, 1024};
    static int64_t seen;
    const int64_t state = TCCR1A % 4 | TCCR1B << 2 | TCCR2A % 4 << 10 | TCCR2B % 16 << 12 |
                          TIMSK1 % 8 << 16 | TIMSK2 % 8 << 19 | OCR2A << 22 | int64_t(OCR1A) << 30;
    if (state == seen) return;
    seen = state;
    const int mode1 = TCCR1A % 4 | (TCCR1B >> WGM12) % 4 << 2, tick1 = ticks1[TCCR1B % 8];
    const int mode2 = TCCR2A % 4 | (TCCR2B >> WGM22) % 2 << 2, tick2 = ticks2[TCCR2B % 8];
    follow(
        TCNT1, tick1, mode1 == 4 ? OCR1A : 0xffff,
        handler(1, tick1 ? TIMSK1 : 0, mode1 == 0, mode1 == 4, TIMER1_OVF_vect, TIMER1_COMPA_vect));
    follow(
        TCNT2, tick2, mode2 == 2 ? OCR2A : 0xff,
        handler(2, tick2 ? TIMSK2 : 0, mode2 == 0, mode2 == 2, TIMER2_OVF_vect, TIMER2_COMPA_vect));
}

/* As the core leaves them before setup(): 8-bit PWM, with 64 cycles to a tick. */
void standin::start_board()
{
    TCCR1A = TCCR2A = 1;
    TCCR1B = 3;
    TCCR2B = 4;
}

void wdt_enable(uint8_t period) { watchdog(16 * MS << period); }
void wdt_disable() { watchdog(0); }
void wdt_reset() { feed_watchdog(); }
#endif
