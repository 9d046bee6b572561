/* From reset to main(). The emulator has loaded the data and zeroed the rest of the RAM. */
#include <stdint.h>
#include <unistd.h>

#include "semihosting.h"

#define CPACR (*(volatile uint32_t *)0xE000ED88u)
#define FPU_FULL_ACCESS (0xFu << 20)

extern char rb_stack_top[];
int main(void);
void rb_reset(void);

void rb_reset(void)
{
    CPACR |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\n isb" ::: "memory");
    (void)main();
}

/* abort() and a failed assert() end here. The C library's own would hang without a word. */
void _exit(int status)
{
    (void)status;
    for (;;) {
        rb_semihosting_exit("runtime error: the firmware called abort() or exit()\n");
    }
}

static void fault(void)
{
    rb_semihosting_exit("runtime error: the processor took a hard fault\n");
}

/* Every other fault is disabled, and so becomes a hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void);
    void (*non_maskable)(void);
    void (*hard_fault)(void);
} vectors = {rb_stack_top, rb_reset, fault, fault};
