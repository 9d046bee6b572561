/* The relay on QEMU's mps2-an386, a Cortex-M4F, as dut/cortex_m4.py starts it. */
#include <stddef.h>

#include "../virtual/board.h"
#include "semihosting.h"

/* QEMU counts instructions, and not cycles. Deadlines assume 150 MHz, at 1.5 cycles for each. */
#define INSTRUCTIONS_A_SECOND 100000000u

/* With -icount shift=7 an instruction takes 128 ns, which is 3.2 counts of the 25 MHz timer. */
#define COUNTS 16u
#define INSTRUCTIONS 5u

typedef struct {
    uint32_t control;
    uint32_t value; /* counts down */
    uint32_t reload;
} timer_registers;

#define TIMER ((volatile timer_registers *)0x40000000u)
#define TIMER_ENABLE 1u

const rb_board rb_port_board = {"qemu-cortex-m4", RB_RECORD_INPUTS, 12u, 3.0f,
                                RB_COST_INSTRUCTIONS};

/* Each interval is off by less than one count, so rounding it gives the exact number. */
uint32_t rb_port_cost(void)
{
    static uint32_t last_value, total;
    const uint32_t value = TIMER->value;
    total += (uint32_t)(((uint64_t)(last_value - value) * INSTRUCTIONS + COUNTS / 2u) / COUNTS);
    last_value = value;
    return total;
}

int main(void)
{
    TIMER->reload = UINT32_MAX;
    TIMER->control = TIMER_ENABLE;
    rb_semihosting_open();
    rb_virtual_board_run(INSTRUCTIONS_A_SECOND);
    rb_semihosting_exit(NULL);
    return 0;
}
