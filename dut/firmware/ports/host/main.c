/* The relay as a program on the PC. Its pins are records on stdin and stdout (dut/process.py).
 *
 * A record is a kind, a 16-bit length and a body. Each request is read whole, and then answered
 * by any number of records and DONE. Time passes only with ADC ticks, so a run is repeatable. */
#include <stdio.h>
#include <stdlib.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "fields.h"
#include "relay.h"

enum { POWER = 'P', UART = 'U', ADC = 'A', OVERRUN = 'O' };
enum { SAMPLING = 'S', STOPPED = 'X', TRIP = 'T', DONE = 'D' };

#define INPUTS 8u
#define RECORD_OCTETS 0xFFFFu
#define BITS_AN_OCTET 10u
#define FIFO_OCTETS 16u
#define RATE_DIVIDER 1000u

const rb_board rb_port_board = {"host", INPUTS, 12u, 3.0f, RB_COST_NONE};

static rb_octet request_octets[RECORD_OCTETS], sent_octets[RECORD_OCTETS];
static rb_writer sent = {sent_octets, 0u, RECORD_OCTETS};
static rb_reader received;
static rb_rate rate;
static uint32_t baud, ticks, capture_ticks, late_ticks;
static bool sampling, trip_pin;

/* Line time in hand, in bits times rate.clock_hz. Between captures the line has all it needs. */
static uint64_t line_credit;
static bool line_is_timed;

static void write_record(int kind, const rb_writer *body)
{
    putchar(kind);
    putchar(body->length & 0xFF);
    putchar(body->length >> 8);
    for (uint16_t n = 0u; n < body->length; n++) {
        putchar(body->octets[n]);
    }
}

static void write_numbers(int kind, const uint32_t *numbers, uint16_t count)
{
    rb_octet octets[12];
    rb_writer body = {octets, 0u, 12u};
    for (uint16_t n = 0u; n < count; n++) {
        rb_write_u32(&body, numbers[n]);
    }
    write_record(kind, &body);
}

static void flush_uart(void)
{
    write_record(UART, &sent);
    sent.length = 0u;
}

bool rb_port_set_rate(float samples_per_second, rb_rate *actual)
{
    rate.clock_hz = (uint32_t)((double)samples_per_second * RATE_DIVIDER + 0.5);
    rate.divider = RATE_DIVIDER;
    *actual = rate;
    return true;
}

void rb_port_start_sampling(uint32_t capture_samples)
{
    sampling = true;
    ticks = 0u;
    capture_ticks = capture_samples;
    line_credit = 0u;
    write_numbers(SAMPLING, (uint32_t[]){rate.clock_hz, rate.divider, capture_samples}, 3u);
}

void rb_port_stop_sampling(void)
{
    if (sampling) {
        write_numbers(STOPPED, NULL, 0u);
    }
    sampling = false;
}

bool rb_port_receive(rb_octet *octet)
{
    *octet = (rb_octet)rb_read_u8(&received);
    return !received.failed;
}

static uint64_t octet_time(void)
{
    return (uint64_t)BITS_AN_OCTET * rate.clock_hz;
}

bool rb_port_send(rb_octet octet)
{
    if (line_is_timed) {
        if (line_credit < octet_time()) {
            return false;
        }
        line_credit -= octet_time();
    }
    if (sent.length == sent.capacity) {
        flush_uart();
    }
    rb_write_u8(&sent, octet);
    return true;
}

uint32_t rb_port_cost(void)
{
    return 0u;
}

void rb_port_trip(bool tripped)
{
    if (tripped != trip_pin) {
        write_numbers(TRIP, (uint32_t[]){ticks, tripped}, 2u);
    }
    trip_pin = tripped;
}

static void run_main_loop(bool timed)
{
    line_is_timed = timed;
    while (rb_relay_poll()) {
    }
}

static void power_on(rb_reader *request)
{
    char cause[256];
    baud = rb_read_u32(request);
    rb_read_text(request, cause, sizeof cause);
    rb_relay_init(cause);
    run_main_loop(false);
}

static void convert(rb_reader *request)
{
    while (sampling && request->left > 0u) {
        uint16_t codes[INPUTS];
        for (uint16_t input = 0u; input < INPUTS; input++) {
            codes[input] = rb_read_u16(request);
        }
        rb_relay_sample(codes, late_ticks > 0u);
        late_ticks -= late_ticks > 0u ? 1u : 0u;
        ticks++;
        /* An idle line saves up no more than its FIFO holds. */
        if (line_credit > FIFO_OCTETS * octet_time()) {
            line_credit = FIFO_OCTETS * octet_time();
        }
        line_credit += (uint64_t)baud * rate.divider;
        run_main_loop(ticks < capture_ticks);
    }
}

/* Returns the record's kind, or EOF once the PC has gone. */
static int read_record(rb_reader *body)
{
    const int kind = getchar();
    const int low = getchar();
    const int high = getchar();
    if (high == EOF) {
        return EOF;
    }
    *body = (rb_reader){request_octets, (uint16_t)(low | high << 8), false};
    for (uint16_t n = 0u; n < body->left; n++) {
        request_octets[n] = (rb_octet)getchar();
    }
    return feof(stdin) ? EOF : kind;
}

int main(void)
{
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    static char output_buffer[1u << 16];
    setvbuf(stdout, output_buffer, _IOFBF, sizeof output_buffer);
    rb_reader request;
    for (int kind; (kind = read_record(&request)) != EOF;) {
        if (kind == POWER) {
            power_on(&request);
        } else if (kind == ADC) {
            convert(&request);
        } else if (kind == OVERRUN) {
            late_ticks = rb_read_u32(&request);
        } else {
            received = request;
            run_main_loop(false);
        }
        flush_uart();
        write_numbers(DONE, NULL, 0u);
        fflush(stdout);
    }
    return EXIT_SUCCESS;
}
