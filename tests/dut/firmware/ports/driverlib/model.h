/* What the parts of the double share. Time is in cycles of 200 MHz. */
#ifndef MODEL_H
#define MODEL_H

#define DOUBLE_ITSELF
#include "../virtual/records.h"
#include "driverlib.h"

#define CYCLES_A_SECOND 200000000u
#define MILLISECOND (CYCLES_A_SECOND / 1000u)
#define NEVER UINT64_MAX

extern uint64_t now;

#define REQUIRE(condition, objection) ((condition) ? (void)0 : object(__func__, objection))
void object(const char *call, const char *objection);

/* A number from the environment, where a test sets up its fault; 0 if it is not there. */
uint32_t fault(const char *name);
/* A line in the file that DOUBLE_LOG names: the time in seconds, a name and a value. */
void note(const char *name, uint32_t value);

/* Each driverlib call takes a moment, in which things happen and interrupts come. */
void spend(uint64_t cycles);
#define ENTER(base, own_base, clock) \
    (spend(CALL_CYCLES), REQUIRE((base) == (own_base), "wrong base address"), \
     REQUIRE(is_clocked(clock), "the peripheral has no clock"))
#define CALL_CYCLES 8u

void raise_interrupt(uint32_t number);
bool in_sample_interrupt(void);
/* The main loop has nothing to do: time skips to the next event, or the PC gets its answer. */
void idle(void);
/* Answers the PC's request, and takes its next one. */
void next_request(void);

bool is_clocked(SysCtl_PeripheralPCLOCKCR peripheral);
uint32_t system_clock(void);
uint32_t low_speed_clock(void);
uint32_t epwm_clock(void);
bool is_routed(uint32_t function);
void power_on(const char *cause);

/* The time of the part's next event, and the event itself. */
uint64_t sampler_due(void);
void sampler_act(void);
void sampler_feed(const rb_reader *codes);
uint32_t sampler_ticks(void);

uint64_t serial_due(void);
void serial_act(void);
void serial_connect(uint32_t pc_baud);
void serial_feed(const rb_reader *octets);
/* How long the receive handler has just taken. */
void serial_note_handler(uint64_t cycles);
/* Since when nothing has been on the line. */
uint64_t serial_quiet_since(void);

#endif
