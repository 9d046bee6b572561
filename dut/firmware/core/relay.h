/* The portable core, as a port's main() and ADC interrupt see it. */
#ifndef RB_RELAY_H
#define RB_RELAY_H

#include <stdbool.h>
#include <stdint.h>

/* Call once. `reset_cause` goes to the PC, which shows it if the reset cut a capture short. */
void rb_relay_init(const char *reset_cause);

/* Call from the main loop. It serves the serial line and never waits. False if it was idle. */
bool rb_relay_poll(void);

/* Call from the main loop when the UART has flagged an error. The PC is told how many came. */
void rb_relay_receive_error(void);

/* Call from the ADC interrupt, with a code for each of the board's inputs. `overran` says that
 * a tick came while the previous sample was still being worked on. */
void rb_relay_sample(const uint16_t *codes, bool overran);

#endif
