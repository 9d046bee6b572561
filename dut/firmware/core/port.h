/* What a board supplies to the portable core. A port also has main(), which calls relay.h.
 * The core takes a 16-bit load or store to be one step that no interrupt can split. */
#ifndef RB_PORT_H
#define RB_PORT_H

#include <stdbool.h>
#include <stdint.h>

/* Holds one octet, from 0 to 255. It has 16 bits on a C2000, so it never wraps by itself. */
#ifndef RB_OCTET
#define RB_OCTET unsigned char
#endif
typedef RB_OCTET rb_octet;

typedef enum { RB_COST_NONE, RB_COST_CYCLES, RB_COST_INSTRUCTIONS } rb_cost_unit;

typedef struct {
    const char *name;
    uint16_t inputs; /* ADC inputs, converted together at each tick */
    uint16_t adc_bits; /* at most 16 */
    float adc_reference; /* volts */
    rb_cost_unit cost_unit;
} rb_board;

extern const rb_board rb_port_board;

/* The true sample rate is clock_hz / divider. */
typedef struct {
    uint32_t clock_hz;
    uint32_t divider;
} rb_rate;

/* Sets the ADC's tick, while it is stopped, as near as it can. False if it cannot come near. */
bool rb_port_set_rate(float samples_per_second, rb_rate *actual);

/* From now on, calls rb_relay_sample at each tick until it is stopped, also past the end of the
 * capture. Only a port that replays stored codes has a use for the capture's length. */
void rb_port_start_sampling(uint32_t capture_samples);

/* On return, rb_relay_sample is not running and will not be called. */
void rb_port_stop_sampling(void);

/* Neither waits: false means that no octet has come, or that the transmitter is full. */
bool rb_port_receive(rb_octet *octet);
bool rb_port_send(rb_octet octet);

/* Counts up in the board's cost unit, and wraps at 2^32. */
uint32_t rb_port_cost(void);

void rb_port_trip(bool tripped);

#endif
