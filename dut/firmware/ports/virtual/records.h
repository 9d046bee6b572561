/* A simulated board's pins, as records on a pipe to the PC (dut/process.py).
 *
 * A record is a kind, a 16-bit length and a body. Each request is read whole, and then answered
 * by any number of records and a last one that says it is done. */
#ifndef RB_RECORDS_H
#define RB_RECORDS_H

#include "fields.h"

#define RB_RECORD_INPUTS 8u

typedef enum {
    RB_REQUEST_NONE = 0, /* the PC has gone */
    RB_REQUEST_POWER = 'P', /* the baud rate, and the cause of the reset */
    RB_REQUEST_UART = 'U', /* octets for the board */
    RB_REQUEST_OVERRUN = 'O', /* how many of the next ticks are to be late */
    RB_REQUEST_ADC = 'A' /* RB_RECORD_INPUTS codes for each tick */
} rb_request;

/* `body` is valid until the next call. */
rb_request rb_records_request(rb_reader *body);

void rb_records_uart(rb_octet octet);
void rb_records_sampling(rb_rate rate, uint32_t capture_samples);
void rb_records_stopped(void);
void rb_records_trip(uint32_t ticks, bool tripped);
void rb_records_done(void);

/* The platform supplies these. Both wait until they have moved every octet. */
bool rb_pipe_read(unsigned char *octets, uint16_t count);
void rb_pipe_write(const unsigned char *octets, uint16_t count);

#endif
