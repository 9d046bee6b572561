#include "launchpad.h"
#include "relay.h"

#define HALF_A_HEARTBEAT RB_MILLISECONDS(500u)

const rb_board rb_port_board = {"launchxl-f28379d", RB_INPUTS, 12u, 3.0f, RB_COST_CYCLES};

volatile rb_health_counts rb_health;

/* The stack has spare RAM above it, so the relay can start afresh and tell the PC why. */
static void watch_stack(void)
{
    if (!rb_stack_check()) {
        rb_port_stop_sampling();
        rb_stack_paint();
        rb_relay_init("stack overflow");
    }
}

int main(void)
{
    rb_stack_paint();
    rb_pins_start();
    const char *reset_cause = rb_chip_reset_cause();
    if (!rb_chip_start()) {
        /* Neither the sample rate nor the baud rate could be trusted. */
        for (;;) {
            rb_pins_show_failure();
        }
    }
    rb_pins_show_success();
    Interrupt_initModule();
    Interrupt_initVectorTable();
    rb_sampling_prepare();
    rb_serial_prepare();
    rb_relay_init(reset_cause);
    EINT;
    ERTM;
    for (uint32_t last_beat = rb_port_cost();;) {
        while (rb_relay_poll()) {
        }
        rb_sampling_note_idle();
        rb_serial_tend();
        if (rb_cycles_since(last_beat) >= HALF_A_HEARTBEAT) {
            last_beat += HALF_A_HEARTBEAT;
            rb_pins_heartbeat();
            watch_stack();
        }
    }
}
