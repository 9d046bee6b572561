#include "board.h"

#include "relay.h"

#define BITS_AN_OCTET 10u
#define FIFO_OCTETS 16u
#define RATE_DIVIDER 1000u

static rb_reader received;
static rb_rate rate;
static uint32_t baud, ticks, capture_ticks, late_ticks;
static uint32_t speed, cost_a_tick;
static bool sampling, overran, trip_pin;

/* Line time, in bits times rate.clock_hz. Between captures the line has all that it needs. */
static uint64_t line_credit, octet_time;
static bool line_is_timed;

bool rb_port_set_rate(float samples_per_second, rb_rate *actual)
{
    const uint32_t whole = (uint32_t)samples_per_second;
    const float rest = samples_per_second - (float)whole;
    rate.clock_hz = whole * RATE_DIVIDER + (uint32_t)(rest * (float)RATE_DIVIDER + 0.5f);
    rate.divider = RATE_DIVIDER;
    octet_time = (uint64_t)BITS_AN_OCTET * rate.clock_hz;
    cost_a_tick = (uint32_t)((uint64_t)speed * rate.divider / rate.clock_hz);
    *actual = rate;
    return true;
}

void rb_port_start_sampling(uint32_t capture_samples)
{
    sampling = true;
    overran = false;
    ticks = 0u;
    capture_ticks = capture_samples;
    line_credit = 0u;
    rb_records_sampling(rate, capture_samples);
}

void rb_port_stop_sampling(void)
{
    if (sampling) {
        rb_records_stopped();
    }
    sampling = false;
}

bool rb_port_receive(rb_octet *octet)
{
    *octet = (rb_octet)rb_read_u8(&received);
    return !received.failed;
}

bool rb_port_send(rb_octet octet)
{
    if (line_is_timed) {
        if (line_credit < octet_time) {
            return false;
        }
        line_credit -= octet_time;
    }
    rb_records_uart(octet);
    return true;
}

void rb_port_trip(bool tripped)
{
    trip_pin = tripped;
}

/* Apart from rb_port_trip, so that the record does not count in a sample's cost. */
static void report_trip_pin(void)
{
    static bool reported;
    if (trip_pin != reported) {
        rb_records_trip(ticks, trip_pin);
    }
    reported = trip_pin;
}

static void run_main_loop(bool timed)
{
    line_is_timed = timed;
    while (rb_relay_poll()) {
    }
    report_trip_pin();
}

static void power_on(rb_reader *request)
{
    char cause[256];
    baud = rb_read_u32(request);
    rb_read_text(request, cause, sizeof cause);
    rb_relay_init(cause);
    run_main_loop(false);
}

static void tick(rb_reader *request)
{
    uint16_t codes[RB_RECORD_INPUTS];
    for (uint16_t input = 0u; input < RB_RECORD_INPUTS; input++) {
        codes[input] = rb_read_u16(request);
    }
    const uint32_t before = rb_port_cost();
    rb_relay_sample(codes, overran || late_ticks > 0u);
    overran = speed != 0u && rb_port_cost() - before > cost_a_tick;
    report_trip_pin();
    late_ticks -= late_ticks > 0u ? 1u : 0u;
    ticks++;
    /* An idle line saves up no more than its FIFO holds. */
    if (line_credit > FIFO_OCTETS * octet_time) {
        line_credit = FIFO_OCTETS * octet_time;
    }
    line_credit += (uint64_t)baud * rate.divider;
    run_main_loop(ticks < capture_ticks);
}

void rb_virtual_board_run(uint32_t cost_a_second)
{
    speed = cost_a_second;
    rb_reader request;
    for (rb_request kind; (kind = rb_records_request(&request)) != RB_REQUEST_NONE;) {
        if (kind == RB_REQUEST_POWER) {
            power_on(&request);
        } else if (kind == RB_REQUEST_ADC) {
            while (sampling && request.left > 0u) {
                tick(&request);
            }
        } else if (kind == RB_REQUEST_OVERRUN) {
            late_ticks = rb_read_u32(&request);
        } else {
            received = request;
            run_main_loop(false);
        }
        received.left = 0u;
        rb_records_done();
    }
}
