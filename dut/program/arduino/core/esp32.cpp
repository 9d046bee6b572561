/* An ESP32's ADC ranges and hardware timers. */
#include "Arduino.h"
#ifdef ARDUINO_ARCH_ESP32

using namespace standin;

void standin::start_board() {}
void standin::follow_registers() {}

/* Wide enough for the nominal full scale and for the calibrated one, on every chip of the family. */
static const Range ranges[] = {{"0 dB of attenuation", 700, 1200},
                               {"2.5 dB of attenuation", 1000, 1600},
                               {"6 dB of attenuation", 1250, 2300},
                               {"11 dB of attenuation", 2400, 3900}};

void analogSetAttenuation(int attenuation) { select_range(-1, ranges[attenuation & 3]); }
void analogSetPinAttenuation(uint8_t pin, int attenuation) { select_range(pin, ranges[attenuation & 3]); }

uint32_t analogReadMilliVolts(uint8_t pin)
{
    pass(0);
    const double code = sample(pin);
    pass(max(shot().read_time, 1));
    return lround(code * shot().millivolts / (1 << shot().bits));
}

hw_timer_t *timerBegin(uint32_t frequency)
{
    hw_timer_t *timer = (hw_timer_t *)calloc(1, sizeof *timer);
    timer->tick = double(SECOND) / frequency;
    return timer;
}

hw_timer_t *timerBegin(uint8_t, uint16_t divider, bool)
{
    hw_timer_t *timer = timerBegin(80000000);
    timer->tick *= divider;
    return timer;
}

void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool) { timer->timer.plain = handler; }

void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats)
{
    timer->ticks = ticks;
    timer->repeats = repeats;
    if (timer->timer.running) timerAlarmEnable(timer);
}

void timerAlarmEnable(hw_timer_t *timer)
{
    timer->timer.start(llround(timer->ticks * timer->tick), timer->repeats);
}

void timerAlarmDisable(hw_timer_t *timer) { timer->timer.stop(); }

void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t)
{
    timerAlarmWrite(timer, ticks, repeats);
    timerAlarmEnable(timer);
}
#endif
