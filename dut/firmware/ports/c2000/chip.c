/* From reset to 200 MHz, in the order of device.c in C2000Ware 26.01. It leaves out the analog trim
 * of pre-production chips, and the pull-ups of smaller packages. */
#include <string.h>

#include "launchpad.h"

#define PLL_SETTING \
    (SYSCTL_OSCSRC_XTAL | SYSCTL_IMULT(40) | SYSCTL_FMULT_NONE | SYSCTL_SYSDIV(2) \
     | SYSCTL_PLL_ENABLE)
#define FLASH_WAIT_STATES 3u

/* From launchpad.cmd. The address of the last one is a number of words. */
extern uint16_t rb_ramfuncs_load[], rb_ramfuncs_run[], rb_ramfuncs_size[];

/* The runtime calls this before it zeroes the statics, which outlasts the watchdog's 13 ms. */
int _system_pre_init(void)
{
    SysCtl_disableWatchdog();
    return 1;
}

static void start_cycle_counter(void)
{
    SysCtl_enablePeripheral(SYSCTL_PERIPH_CLK_TIMER1);
    CPUTimer_setPeriod(CPUTIMER1_BASE, UINT32_C(0xFFFFFFFF));
    CPUTimer_setPreScaler(CPUTIMER1_BASE, 0u);
    CPUTimer_startTimer(CPUTIMER1_BASE);
}

bool rb_chip_start(void)
{
    /* Driverlib runs its flash set-up and the PLL's delay loop from RAM. */
    memcpy(rb_ramfuncs_run, rb_ramfuncs_load, (size_t)rb_ramfuncs_size);
    Flash_initModule(FLASH0CTRL_BASE, FLASH0ECC_BASE, FLASH_WAIT_STATES);
    if (!SysCtl_setClock(PLL_SETTING)) {
        return false;
    }
    /* At the usual 50 MHz, the nearest to 1 Mbaud is 4 % off. */
    SysCtl_setLowSpeedClock(SYSCTL_LSPCLK_PRESCALE_1);
    start_cycle_counter();
    return SysCtl_getClock(RB_CRYSTAL_HZ) == RB_SYSCLK_HZ
           && SysCtl_getLowSpeedClock(RB_CRYSTAL_HZ) == RB_SYSCLK_HZ;
}

/* Each of the first three also pulls the reset pin. */
const char *rb_chip_reset_cause(void)
{
    const uint32_t causes = SysCtl_getResetCause();
    SysCtl_clearResetCause(causes);
    if ((causes & SYSCTL_CAUSE_NMIWDRS) != 0u) {
        return "clock or memory failure";
    }
    if ((causes & SYSCTL_CAUSE_WDRS) != 0u) {
        return "watchdog";
    }
    if ((causes & SYSCTL_CAUSE_POR) != 0u) {
        return "power on";
    }
    return (causes & SYSCTL_CAUSE_XRS) != 0u ? "reset button" : "debugger";
}

/* The timer counts down. */
uint32_t rb_port_cost(void)
{
    return ~CPUTimer_getTimerCount(CPUTIMER1_BASE);
}

uint32_t rb_cycles_since(uint32_t then)
{
    return rb_port_cost() - then;
}

void rb_wait(uint32_t cycles)
{
    const uint32_t began = rb_port_cost();
    while (rb_cycles_since(began) < cycles) {
    }
}
