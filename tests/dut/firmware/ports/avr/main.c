/* The relay on an AVR, whose int and size_t have 16 bits. simulator.c serves these registers. */
#include <avr/io.h>
#include <limits.h>

#include "../virtual/board.h"

#if INT_MAX != 32767
#error "this port is here for its 16-bit int"
#endif

const rb_board rb_port_board = {"avr", RB_RECORD_INPUTS, 12u, 3.0f, RB_COST_NONE};

uint32_t rb_port_cost(void)
{
    return 0u;
}

bool rb_pipe_read(unsigned char *octets, uint16_t count)
{
    while (count-- > 0u) {
        *octets++ = GPIOR1;
    }
    return true;
}

void rb_pipe_write(const unsigned char *octets, uint16_t count)
{
    while (count-- > 0u) {
        GPIOR1 = *octets++;
    }
}

int main(void)
{
    rb_virtual_board_run(0u);
    return 0;
}
