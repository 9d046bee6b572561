/* The pins, the ADC, and arithmetic that the core brings. */
#include "Arduino.h"

using namespace standin;

namespace {

struct Pin {
    uint8_t mode;
    bool latch, driven, level, noted;
    Range range;
} pins[256];

int resolution;
int64_t read_at = -1;
uint32_t random_state = 1;

void drive(uint8_t number)
{
    Pin &pin = pins[number];
    if (pin.mode != OUTPUT || (pin.driven && pin.level == pin.latch)) return;
    pin.driven = true;
    pin.level = pin.latch;
    tell('D', now(), "%d %d", number, pin.level);
}

void note(uint8_t pin, const char *format)
{
    if (!pins[pin].noted) tell('N', now(), format, pin);
    pins[pin].noted = true;
}

void set_mode(uint8_t pin, uint8_t mode)
{
    if (pins[pin].mode == OUTPUT && mode != OUTPUT) {
        note(pin, "makes an input of its output pin %d, which is taken to keep its last level");
    }
    pins[pin].mode = mode;
    drive(pin);
}

} // namespace

int64_t standin::last_reading() { return read_at; }

void standin::select_range(int pin, Range range)
{
    for (int each = 0; each < 256; each++) {
        if (pin < 0 || pin == each) pins[each].range = range;
    }
}

double standin::sample(uint8_t pin)
{
    Shot &given = shot();
    if (!given.input_of[pin] && read_at < 0) given.input_of[pin] = given.any_pin;
    if (!given.input_of[pin]) stop('U', "%d", pin);
    const Range &range = pins[pin].range;
    if (range.name && (given.millivolts < range.lowest || given.millivolts > range.highest)) {
        stop('E', "selects %s, a full scale between %g and %g V, but adc_reference is %g V",
             range.name, range.lowest / 1e3, range.highest / 1e3, given.millivolts / 1e3);
    }
    read_at = now();
    return code_now(given.input_of[pin]);
}

int analogRead(uint8_t pin)
{
    pass(0);
    const int code = lround(sample(pin)), more = resolution ? resolution - shot().bits : 0;
    pass(max(shot().read_time, 1));
    return more < 0 ? code >> -more : code << more;
}

void analogReadResolution(int bits) { resolution = bits; }

void pinMode(uint8_t pin, uint8_t mode)
{
    pass(0);
#ifdef ARDUINO_ARCH_AVR
    if (mode != OUTPUT) pins[pin].latch = mode == INPUT_PULLUP; /* one bit serves both */
#endif
    set_mode(pin, mode);
}

void digitalWrite(uint8_t pin, uint8_t level)
{
    pass(0);
    pins[pin].latch = level;
    drive(pin);
    pass(US);
}

int digitalRead(uint8_t pin)
{
    pass(US);
    return level_of(pin);
}

void standin::set_pin(uint8_t pin, bool output, bool latch)
{
    pins[pin].latch = latch;
    set_mode(pin, output ? OUTPUT : INPUT);
}

bool standin::is_output(uint8_t pin) { return pins[pin].mode == OUTPUT; }
bool standin::latch_of(uint8_t pin) { return pins[pin].latch; }

int standin::level_of(uint8_t number)
{
    const Pin &pin = pins[number];
#ifdef ARDUINO_ARCH_AVR
    if (pin.mode == OUTPUT || pin.latch) return pin.latch;
#else
    if (pin.mode == OUTPUT) return pin.latch;
    if (pin.mode != INPUT) return pin.mode == INPUT_PULLUP;
#endif
    note(number, "reads the digital pin %d, which nothing drives here: it reads LOW");
    return LOW;
}

void analogWrite(uint8_t pin, int duty)
{
    if (duty > 0 && duty < 255) note(pin, "puts PWM on pin %d, which counts as HIGH");
    pinMode(pin, OUTPUT);
    digitalWrite(pin, duty > 0);
}

void tone(uint8_t, unsigned, unsigned long) { pass(US); }
void noTone(uint8_t) { pass(US); }

void shiftOut(uint8_t data, uint8_t clock, uint8_t order, uint8_t value)
{
    for (int n = 0; n < 8; n++) {
        digitalWrite(data, bitRead(value, order == LSBFIRST ? n : 7 - n));
        digitalWrite(clock, HIGH);
        digitalWrite(clock, LOW);
    }
}

unsigned long pulseIn(uint8_t pin, uint8_t, unsigned long timeout)
{
    note(pin, "waits for a pulse on pin %d, which nothing drives here: none comes");
    pass(max(timeout, 1) * US);
    return 0;
}

void attachInterrupt(uint8_t pin, void (*)(), int)
{
#ifdef ARDUINO_ARCH_AVR
    if (pin < 2) pin += 2; /* an Uno's interrupts 0 and 1 */
#endif
    if (pins[pin].mode == INPUT_PULLUP) return; /* a button, which nobody presses */
    note(pin, "attaches an interrupt to pin %d, which nothing drives here: it never runs");
}

void detachInterrupt(uint8_t) {}
void noInterrupts() { mask_interrupts(true); }

void interrupts()
{
    mask_interrupts(false);
    pass(US);
}

long map(long x, long from_low, long from_high, long to_low, long to_high)
{
    if (from_high == from_low) return -1;
    return to_low + (x - from_low) * (to_high - to_low) / (from_high - from_low);
}

long random(long above)
{
    random_state = uint64_t(random_state) * 16807 % INT32_MAX;
    return above ? random_state % above : 0;
}

long random(long least, long above)
{
    return least < above ? least + random(above - least) : least;
}

void randomSeed(unsigned long seed)
{
    if (seed % INT32_MAX) random_state = seed % INT32_MAX;
}
