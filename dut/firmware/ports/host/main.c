/* The relay as a program on the PC. It measures no cost, and so has no deadline. */
#include "../virtual/board.h"

const rb_board rb_port_board = {"host", RB_RECORD_INPUTS, 12u, 3.0f, RB_COST_NONE};

uint32_t rb_port_cost(void)
{
    return 0u;
}

int main(void)
{
    rb_virtual_board_run(0u);
    return 0;
}
