/* An ESP32's ADC ranges and hardware timers. */
#include "Arduino.h"
#ifdef ARDUINO_ARCH_ESP32

using namespace standin;

void standin::start_board() {}
void standin::follow_registers() {}

/* Wide enough for the nominal full scale and for the calibrated one, on every chip of the family.
 */
static const Range ranges[] = {{"0 dB of attenuation", 700, 1200},
                               {"2.5 dB of attenuation", 1000, 1600},
                               {"6 dB of attenuation", 1250, 2300},
                               {"11 dB of attenuation", 2400, 3900}};

void analogSetAttenuation(int attenuation) { select_range(-1, ranges[attenuation & 3]); }
void analogSetPinAttenuation(uint8_t pin, int attenuation)
{
    select_range(pin, ranges[attenuation & 3]);
}

uint32_t analogReadMilliVolts(uint8_t pin)
{
    pass(0);
    const double code = sample(pin);
    pass(max(shot().read_time, 1));
    return lround(code * shot().millivolts / (1 << shot().bits));
}

static const uint8_t adc1_pins[] = {A0, A1, A2, A3, A4, A5, A6, A7};

esp_err_t adc1_config_width(int bits) { return analogReadResolution(bits), ESP_OK; }
int adc1_get_raw(int channel) { return analogRead(adc1_pins[channel & 7]); }

esp_err_t adc1_config_channel_atten(int channel, int attenuation)
{
    return analogSetPinAttenuation(adc1_pins[channel & 7], attenuation), ESP_OK;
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

void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool)
{
    timer->timer.handler = handler;
}

static void rearm(hw_timer_t *timer)
{
    timer->timer.start(llround(timer->ticks * timer->tick), timer->repeats);
    if (!timer->enabled || timer->stopped) timer->timer.stop();
}

void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats)
{
    timer->ticks = ticks;
    timer->repeats = repeats;
    rearm(timer);
}

void timerWrite(hw_timer_t *timer, uint64_t count)
{
    rearm(timer);
    timer->timer.due -= llround(count * timer->tick);
}

void timerAlarmEnable(hw_timer_t *timer) { timer->enabled = true, rearm(timer); }
void timerAlarmDisable(hw_timer_t *timer) { timer->enabled = false, rearm(timer); }
void timerStart(hw_timer_t *timer) { timer->stopped = false, rearm(timer); }
void timerStop(hw_timer_t *timer) { timer->stopped = true, rearm(timer); }

void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t)
{
    timerAlarmWrite(timer, ticks, repeats);
    timerAlarmEnable(timer);
}
#endif
