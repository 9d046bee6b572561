/* A board whose ADC and serial line are records. Time passes only with ADC ticks, so a run is
 * repeatable. A platform adds rb_port_board, rb_port_cost and the pipe of records.h. */
#ifndef RB_VIRTUAL_BOARD_H
#define RB_VIRTUAL_BOARD_H

#include "records.h"

/* Serves the PC until it has gone. A sample that takes more than its share of `cost_a_second`
 * is an overrun. With 0, there is no deadline. */
void rb_virtual_board_run(uint32_t cost_a_second);

#endif
