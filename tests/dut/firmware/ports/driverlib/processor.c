/* Time, interrupts, and the exchange with the PC. */
#include <stdio.h>
#include <stdlib.h>

#include "model.h"

/* The PC waits this long for an answer before it sends again. */
#define PATIENCE (260u * MILLISECOND)
#define ENTRY_CYCLES 14u /* the least from an interrupt to its handler, on a C28x */
#define GROUP(number) ((number) == INT_ADCA1 ? INTERRUPT_ACK_GROUP1 : INTERRUPT_ACK_GROUP9)

int _system_pre_init(void);
int port_main(void);

uint64_t now;
static uint64_t asked_at;

static void (*handlers[DOUBLE_INTERRUPTS])(void);
static bool enabled[DOUBLE_INTERRUPTS], pending[DOUBLE_INTERRUPTS];
static bool allowed, module_ready, table_ready;
/* Groups: a handler masks its own until it returns, and the PIE until it is acknowledged. */
static unsigned running, unacknowledged;

void object(const char *call, const char *objection)
{
    fprintf(stderr, "Assertion in %s: %s\n", call, objection);
    exit(EXIT_FAILURE);
}

uint32_t fault(const char *name)
{
    const char *value = getenv(name);
    return value == NULL ? 0u : (uint32_t)atol(value);
}

void note(const char *name, uint32_t value)
{
    const char *path = getenv("DOUBLE_LOG");
    FILE *log = path == NULL ? NULL : fopen(path, "a");
    if (log != NULL) {
        fprintf(log, "%.6f %s %lu\n", (double)now / CYCLES_A_SECOND, name, (unsigned long)value);
        fclose(log);
    }
}

static void take_interrupts(void)
{
    for (uint32_t number = 0u; allowed && number < DOUBLE_INTERRUPTS; number++) {
        const unsigned group = GROUP(number);
        if (pending[number] && enabled[number] && ((running | unacknowledged) & group) == 0u) {
            pending[number] = allowed = false;
            running |= group;
            unacknowledged |= group;
            const uint64_t began = now;
            handlers[number]();
            if (number == INT_SCIA_RX) {
                serial_note_handler(ENTRY_CYCLES + now - began);
            }
            REQUIRE((unacknowledged & group) == 0u, "a handler did not acknowledge its group");
            running &= ~group;
            allowed = true;
            number = UINT32_MAX; /* from the highest priority again */
        }
    }
}

static uint64_t earliest(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t next_event(void)
{
    return earliest(sampler_due(), serial_due());
}

void spend(uint64_t cycles)
{
    take_interrupts();
    while (next_event() <= now + cycles) {
        if (next_event() > now) {
            cycles -= next_event() - now;
            now = next_event();
        }
        if (serial_due() <= now) {
            serial_act();
        } else {
            sampler_act();
        }
        take_interrupts();
    }
    now += cycles;
    REQUIRE(now - asked_at < 20u * (uint64_t)CYCLES_A_SECOND, "the main loop is starved or stuck");
}

void next_request(void)
{
    rb_records_done();
    rb_reader body;
    const rb_request kind = rb_records_request(&body);
    if (kind == RB_REQUEST_NONE) {
        exit(EXIT_SUCCESS);
    }
    (kind == RB_REQUEST_ADC ? sampler_feed : serial_feed)(&body);
    asked_at = now;
}

void idle(void)
{
    if (now > asked_at + PATIENCE && now > serial_quiet_since() + PATIENCE) {
        next_request();
    }
    const uint64_t until = earliest(next_event(), now + MILLISECOND);
    spend(until > now ? until - now : 0u);
}

void raise_interrupt(uint32_t number)
{
    pending[number] = true;
}

bool in_sample_interrupt(void)
{
    return running == INTERRUPT_ACK_GROUP1;
}

void double_allow_interrupts(bool allow)
{
    REQUIRE(table_ready, "the vector table is not set up");
    allowed = allow;
    spend(1u);
}

void Interrupt_initModule(void)
{
    memset(enabled, 0, sizeof enabled);
    allowed = false;
    module_ready = true;
}

void Interrupt_initVectorTable(void)
{
    memset(handlers, 0, sizeof handlers);
    table_ready = true;
}

void Interrupt_register(uint32_t number, void (*handler)(void))
{
    REQUIRE(table_ready, "setting up the vector table would undo this");
    handlers[number] = handler;
}

void Interrupt_enable(uint32_t number)
{
    REQUIRE(module_ready && handlers[number] != NULL, "no handler, or the PIE is not set up");
    enabled[number] = true;
}

void Interrupt_clearACKGroup(uint16_t group)
{
    unacknowledged &= ~(unsigned)group;
}

int main(void)
{
    char cause[256];
    rb_reader request;
    if (rb_records_request(&request) != RB_REQUEST_POWER) {
        return EXIT_FAILURE;
    }
    serial_connect(rb_read_u32(&request));
    rb_read_text(&request, cause, sizeof cause);
    power_on(cause);
    REQUIRE(_system_pre_init() != 0, "the statics would not be zeroed");
    return port_main();
}
