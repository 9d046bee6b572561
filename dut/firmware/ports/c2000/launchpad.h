/* The LAUNCHXL-F28379D, on CPU1: what the port's files share. */
#ifndef RB_LAUNCHPAD_H
#define RB_LAUNCHPAD_H

#include "driverlib.h"
#include "port.h"

/* TI's examples assume the 20 MHz crystal of another board, unless told otherwise. */
#define RB_CRYSTAL_HZ UINT32_C(10000000)
#define RB_SYSCLK_HZ UINT32_C(200000000)

/* In cycles, as rb_port_cost counts them. That count wraps after 21 s. */
#define RB_MICROSECONDS(count) (RB_SYSCLK_HZ / UINT32_C(1000000) * (count))
#define RB_MILLISECONDS(count) (RB_SYSCLK_HZ / UINT32_C(1000) * (count))

#define RB_INPUTS 8u

/* To be read with the debugger. */
typedef struct {
    uint32_t receive_errors; /* the UART's alone; the PC's count includes damaged frames */
    uint16_t stack_words; /* the most that have been in use */
} rb_health_counts;

extern volatile rb_health_counts rb_health;

/* Flash, clocks and cycle counter. False if the chip does not run at RB_SYSCLK_HZ. */
bool rb_chip_start(void);
const char *rb_chip_reset_cause(void);
uint32_t rb_cycles_since(uint32_t then);
void rb_wait(uint32_t cycles);

void rb_stack_paint(void);
/* Updates rb_health. False if the stack has been full. */
bool rb_stack_check(void);

/* Lights both LEDs, since driverlib never returns from setting the clock if the crystal is dead. */
void rb_pins_start(void);
void rb_pins_show_success(void);
void rb_pins_heartbeat(void);
void rb_pins_show_failure(void);

void rb_sampling_prepare(void);
/* Tells the ADC interrupt that the main loop has caught up. */
void rb_sampling_note_idle(void);

void rb_serial_prepare(void);
/* From the main loop: opens the line, clears its errors and finds its baud rate. */
void rb_serial_tend(void);

#endif
