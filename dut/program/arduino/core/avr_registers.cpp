/* An Uno's ports and ADC, for a sketch that goes to their registers. */
#include "Arduino.h"
#ifdef ARDUINO_ARCH_AVR

using namespace standin;

Register::operator uint8_t() const
{
    pass(US);
    return get(which);
}

void Register::operator=(int value) const
{
    pass(0);
    set(which, value);
    pass(US);
}

/* A port is named by its first pin. D has eight, and B and C have six. */
static int width(int port) { return port == 0 ? 8 : 6; }

template <class T, T (*of)(uint8_t)> static uint8_t get_bits(int port)
{
    uint8_t value = 0;
    for (int n = 0; n < width(port); n++) value |= of(port + n) << n;
    return value;
}

static void set_directions(int port, uint8_t value)
{
    for (int n = 0; n < width(port); n++) set_pin(port + n, bitRead(value, n), latch_of(port + n));
}

static void set_latches(int port, uint8_t value)
{
    for (int n = 0; n < width(port); n++) set_pin(port + n, is_output(port + n), bitRead(value, n));
}

static void toggle(int port, uint8_t value)
{
    set_latches(port, get_bits<bool, latch_of>(port) ^ value);
}

#define PORT_REGISTERS(letter, port)                                                \
    const Register DDR##letter = {get_bits<bool, is_output>, set_directions, port}, \
                   PORT##letter = {get_bits<bool, latch_of>, set_latches, port},    \
                   PIN##letter = {get_bits<int, level_of>, toggle, port}
PORT_REGISTERS(D, 0);
PORT_REGISTERS(B, 8);
PORT_REGISTERS(C, 14);

void analogReference(uint8_t source)
{
    static const Range ranges[] = {{},
                                   {"the supply as its reference", 1800, 5500},
                                   {"the 1.1 V reference", 1000, 1200},
                                   {"the internal reference", 1000, 2800},
                                   {"the 2.56 V reference", 2400, 2800}};
    select_range(-1, ranges[source % 5]);
}

volatile uint8_t ADMUX, ADCSRB, ADCL, ADCH, DIDR0;
volatile uint16_t ADC;
/* As the core leaves it: on, with 128 cycles to a tick. */
static uint8_t adc_control = _BV(ADEN) | 7;
static uint16_t held_code;
static Timer conversion;

__attribute__((weak)) void standin::ADC_vect()
{
    stop('F', "enabled the ADC's interrupt, which has no ISR");
}

static void hold_sample()
{
    constexpr int BANDGAP = 14, BANDGAP_MILLIVOLTS = 1100;
    const int channel = ADMUX % 16;
    if (channel == BANDGAP) {
        held_code = lround(1024.0 * BANDGAP_MILLIVOLTS / shot().millivolts);
        return;
    }
    if (channel > 7) stop('E', "reads channel %d of the ADC, which the stand-in lacks", channel);
    analogReference(ADMUX >> REFS0);
    held_code = lround(sample(A0 + channel));
}

static void end_conversion()
{
    ADC = held_code << (bitRead(ADMUX, ADLAR) ? 6 : 0);
    ADCL = lowByte(ADC);
    ADCH = highByte(ADC);
    /* The next one has begun before the ISR can choose another channel. */
    if (bitRead(adc_control, ADATE)) {
        hold_sample();
    } else {
        bitClear(adc_control, ADSC);
        conversion.stop();
    }
    bitWrite(adc_control, ADIF, !bitRead(adc_control, ADIE));
    if (bitRead(adc_control, ADIE)) ADC_vect();
}

static void control_adc(int, uint8_t value)
{
    const bool done = bitRead(adc_control, ADIF) && !bitRead(value, ADIF); /* a 1 clears it */
    adc_control = (value & ~_BV(ADIF)) | done << ADIF;
    if (bitRead(value, ADATE) && ADCSRB % 8) {
        stop('E', "triggers the ADC from another part of the chip, which the stand-in lacks");
    }
    if (!bitRead(value, ADEN)) conversion.stop();
    if (bitRead(value, ADEN) && bitRead(value, ADSC) && !conversion.running) {
        hold_sample();
        conversion.handler = end_conversion;
        conversion.start(13 * max(1 << value % 8, 2) * SECOND / F_CPU);
    }
    bitWrite(adc_control, ADSC, conversion.running);
}

static uint8_t adc_state(int)
{
    /* It converts also while interrupts are off, and an ISR may wait for it. */
    if (conversion.running && now() >= conversion.due && !bitRead(adc_control, ADIE)) {
        conversion.due += conversion.period;
        end_conversion();
    }
    return adc_control;
}

const Register ADCSRA = {adc_state, control_adc, 0};
#endif
