/* The chip does not notice a stack overflow, so the stack is painted and watched. It grows up. */
#include "launchpad.h"

#define STACK_WORDS 0xc00u /* as in launchpad.cmd */
#define IN_USE_BY_MAIN 128u
#define PAINT 0xA55Au

extern volatile uint16_t rb_stack[];

void rb_stack_paint(void)
{
    for (uint16_t n = IN_USE_BY_MAIN; n < STACK_WORDS; n++) {
        rb_stack[n] = PAINT;
    }
}

bool rb_stack_check(void)
{
    uint16_t used = STACK_WORDS;
    while (used > IN_USE_BY_MAIN && rb_stack[used - 1u] == PAINT) {
        used--;
    }
    rb_health.stack_words = used;
    /* A frame need not write to each of its words, so the last one alone proves nothing. */
    return used < STACK_WORDS - STACK_WORDS / 8u;
}
