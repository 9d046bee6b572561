/* What an Uno has beyond the common core. Only registers whose effect is modelled are here. */
#pragma once

#define F_CPU 16000000UL
#define LED_BUILTIN 13
typedef uint16_t word;
/* A8 and up are a Mega's. */
static const uint8_t A0 = 14, A1 = 15, A2 = 16, A3 = 17, A4 = 18, A5 = 19, A6 = 20, A7 = 21,
                     A8 = 62, A9 = 63, A10 = 64, A11 = 65, A12 = 66, A13 = 67, A14 = 68, A15 = 69,
                     SDA = 18, SCL = 19;

#define EXTERNAL 0
#define DEFAULT 1
#define INTERNAL1V1 2
#define INTERNAL 3
#define INTERNAL2V56 4
#define sei() interrupts()
#define cli() noInterrupts()
#define _delay_ms(time) delayMicroseconds((time) * 1000UL)
#define _delay_us(time) delayMicroseconds(time)
#define square(x) sq((double)(x))
#define round(x) lround(x) /* the Uno's gives an integer, which prints with no decimals */

enum {
    WDTO_15MS,
    WDTO_30MS,
    WDTO_60MS,
    WDTO_120MS,
    WDTO_250MS,
    WDTO_500MS,
    WDTO_1S,
    WDTO_2S,
    WDTO_4S,
    WDTO_8S
};
enum { CS10, CS11, CS12, WGM12, WGM13, WGM10 = 0, WGM11, TOIE1 = 0, OCIE1A };
enum { CS20, CS21, CS22, WGM22, WGM20 = 0, WGM21, TOIE2 = 0, OCIE2A };
enum { ADPS0, ADPS1, ADPS2, ADIE, ADIF, ADATE, ADSC, ADEN };
enum { MUX0, MUX1, MUX2, MUX3, ADLAR = 5, REFS0, REFS1 };
enum { PB0, PB1, PB2, PB3, PB4, PB5 };
enum { PC0, PC1, PC2, PC3, PC4, PC5 };
enum { PD0, PD1, PD2, PD3, PD4, PD5, PD6, PD7 };
#define _SFR_BYTE(name) (name)
#define bit_is_set(name, n) ((name) & _BV(n))
#define bit_is_clear(name, n) (!bit_is_set(name, n))
#define loop_until_bit_is_set(name, n) while (bit_is_clear(name, n))
#define loop_until_bit_is_clear(name, n) while (bit_is_set(name, n))

#ifdef __cplusplus
#define ISR(vector, ...) void standin::vector()
namespace standin {
void TIMER1_COMPA_vect(), TIMER1_OVF_vect(), TIMER2_COMPA_vect(), TIMER2_OVF_vect(), ADC_vect();
}
extern "C" {
#endif
extern volatile uint8_t TCCR1A, TCCR1B, TIMSK1, TCCR2A, TCCR2B, TIMSK2, OCR2A;
extern volatile uint8_t ADMUX, ADCSRB, ADCL, ADCH, DIDR0;
extern volatile uint16_t OCR1A, ADC;
#define ADCW ADC
void analogReference(uint8_t source);
void wdt_enable(uint8_t period);
void wdt_disable(void);
void wdt_reset(void);
#ifdef __cplusplus
}

namespace standin {

/* A timer's count, which runs on between a write and a read. */
struct Counter {
    Timer timer;
    int64_t tick, top, zero_at;
    uint16_t preset;
    void operator=(uint16_t count);
    operator uint16_t();
};

/* A register that acts when it is read or written. */
struct Register {
    uint8_t (*get)(int which);
    void (*set)(int which, uint8_t value);
    int which;
    operator uint8_t() const;
    void operator=(int value) const;
    void operator|=(int bits) const { *this = get(which) | bits; }
    void operator&=(int bits) const { *this = get(which) & bits; }
    void operator^=(int bits) const { *this = get(which) ^ bits; }
};

} // namespace standin

extern standin::Counter TCNT1, TCNT2;
extern const standin::Register ADCSRA, DDRB, DDRC, DDRD, PORTB, PORTC, PORTD, PINB, PINC, PIND;
#endif
