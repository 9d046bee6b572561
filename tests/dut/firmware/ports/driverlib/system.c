/* Clocks, flash, the CPU timer, the GPIOs and the linker's symbols. */
#include "model.h"

#define CRYSTAL_HZ 10000000u
#define PINS 64u
#define BLUE_LED 31u
#define TRIP_PIN 32u
#define RED_LED 34u

uint16_t rb_ramfuncs_load[1], rb_ramfuncs_run[1], rb_ramfuncs_size[1];
volatile uint16_t rb_stack[0xC00];

static bool watchdog_off, ramfuncs_copied, timer_running;
static uint32_t sysclk = CRYSTAL_HZ, lspclk_divider = 4u, epwm_divider = 2u;
static uint32_t clocked, causes, wait_states, timer_period, timer_prescaler;
static uint64_t timer_started;
static struct {
    uint32_t function, level;
    bool output, written;
} pins[PINS];

void power_on(const char *cause)
{
    causes = SYSCTL_CAUSE_XRS | (strcmp(cause, "power on") == 0 ? SYSCTL_CAUSE_POR : 0)
             | (strcmp(cause, "watchdog") == 0 ? SYSCTL_CAUSE_WDRS : 0);
}

uint32_t SysCtl_getResetCause(void)
{
    return causes;
}

void SysCtl_clearResetCause(uint32_t cleared)
{
    causes &= ~cleared;
}

void SysCtl_disableWatchdog(void)
{
    watchdog_off = true;
}

void double_copy_ramfuncs(void *to, const void *from, size_t size)
{
    REQUIRE(watchdog_off, "the watchdog has fired");
    REQUIRE(to == rb_ramfuncs_run && from == rb_ramfuncs_load && size == (size_t)rb_ramfuncs_size,
            "this is not the copy of the RAM functions");
    ramfuncs_copied = true;
}

void Flash_initModule(uint32_t control, uint32_t ecc, uint16_t states)
{
    REQUIRE(ramfuncs_copied, "it runs from RAM, and has not been copied there");
    REQUIRE(control == FLASH0CTRL_BASE && ecc == FLASH0ECC_BASE, "wrong base address");
    wait_states = states;
}

static bool both_lit(void)
{
    return pins[BLUE_LED].output && pins[RED_LED].output
           && pins[BLUE_LED].level + pins[RED_LED].level == 0u;
}

static void halt(void)
{
    object("main", both_lit() ? "halted, with both LEDs lit" : "halted, and the LEDs do not say so");
}

/* Driverlib waits for ever on a crystal that never starts. It gives up only on one that the chip
 * has already found missing. */
bool SysCtl_setClock(uint32_t config)
{
    REQUIRE(ramfuncs_copied, "its delay runs from RAM, and has not been copied there");
    REQUIRE((config & SYSCTL_OSCSRC_XTAL) && (config & SYSCTL_PLL_ENABLE), "not the crystal's PLL");
    if (fault("DOUBLE_DEAD_CRYSTAL")) {
        halt();
    }
    if (fault("DOUBLE_MISSING_CLOCK")) {
        return false;
    }
    sysclk = CRYSTAL_HZ * (config & 0xFFu) / (config >> 8 & 0xFFu);
    REQUIRE(sysclk <= CYCLES_A_SECOND, "faster than 200 MHz");
    REQUIRE(sysclk <= 50000000u * (wait_states + 1u), "too few flash wait states");
    return true;
}

uint32_t system_clock(void)
{
    return sysclk;
}

uint32_t low_speed_clock(void)
{
    return sysclk / lspclk_divider;
}

uint32_t epwm_clock(void)
{
    return sysclk / epwm_divider;
}

/* As on the chip, the answer is only as true as the caller's idea of the crystal. */
uint32_t SysCtl_getClock(uint32_t crystal)
{
    return sysclk / CRYSTAL_HZ * crystal;
}

uint32_t SysCtl_getLowSpeedClock(uint32_t crystal)
{
    return SysCtl_getClock(crystal) / lspclk_divider;
}

void SysCtl_setLowSpeedClock(SysCtl_LSPCLKPrescaler prescaler)
{
    lspclk_divider = prescaler;
}

void SysCtl_setEPWMClockDivider(SysCtl_EPWMCLKDivider divider)
{
    epwm_divider = divider;
    REQUIRE(epwm_clock() <= 100000000u, "the ePWM's clock is over 100 MHz");
}

void SysCtl_enablePeripheral(SysCtl_PeripheralPCLOCKCR peripheral)
{
    clocked |= 1u << peripheral;
}

bool is_clocked(SysCtl_PeripheralPCLOCKCR peripheral)
{
    return clocked >> peripheral & 1u;
}

void CPUTimer_setPeriod(uint32_t base, uint32_t period)
{
    ENTER(base, CPUTIMER1_BASE, SYSCTL_PERIPH_CLK_TIMER1);
    timer_period = period;
}

void CPUTimer_setPreScaler(uint32_t base, uint16_t prescaler)
{
    ENTER(base, CPUTIMER1_BASE, SYSCTL_PERIPH_CLK_TIMER1);
    timer_prescaler = prescaler;
}

void CPUTimer_startTimer(uint32_t base)
{
    ENTER(base, CPUTIMER1_BASE, SYSCTL_PERIPH_CLK_TIMER1);
    timer_running = true;
    timer_started = now;
}

uint32_t CPUTimer_getTimerCount(uint32_t base)
{
    ENTER(base, CPUTIMER1_BASE, SYSCTL_PERIPH_CLK_TIMER1);
    REQUIRE(timer_running, "the timer has not been started");
    const uint64_t counts = (now - timer_started) / (CYCLES_A_SECOND / sysclk);
    return timer_period - (uint32_t)(counts / (timer_prescaler + 1u) % (timer_period + 1ull));
}

void GPIO_setPinConfig(uint32_t function)
{
    pins[function % PINS].function = function;
}

bool is_routed(uint32_t function)
{
    return pins[function % PINS].function == function;
}

void GPIO_setPadConfig(uint32_t pin, uint32_t type)
{
    REQUIRE(pin < PINS && type <= GPIO_PIN_TYPE_PULLUP, "not a pin's number and a pad type");
}

void GPIO_setQualificationMode(uint32_t pin, GPIO_QualificationMode mode)
{
    REQUIRE(pin < PINS && mode == GPIO_QUAL_ASYNC, "an SCI pin must be asynchronous");
}

void GPIO_setDirectionMode(uint32_t pin, GPIO_Direction direction)
{
    REQUIRE(pin == BLUE_LED || pin == RED_LED || pin == TRIP_PIN, "this pin must not be driven");
    REQUIRE(pins[pin].written, "the pin would glitch, since it has no level yet");
    pins[pin].output = direction == GPIO_DIR_MODE_OUT && is_routed(pin);
}

void GPIO_writePin(uint32_t pin, uint32_t level)
{
    REQUIRE(pin < PINS, "not a pin's number");
    spend(CALL_CYCLES);
    static uint32_t writes_in_start_up;
    const bool started = is_clocked(SYSCTL_PERIPH_CLK_ADCA);
    REQUIRE(!started || sampler_ticks() > 0u || !both_lit(), "the LEDs still tell of a failure");
    if (pins[pin].output && level != pins[pin].level && (started || pin == TRIP_PIN)) {
        note(pin == TRIP_PIN ? "trip" : pin == RED_LED ? "red" : "blue", level);
        if (pin == TRIP_PIN) {
            note("trip_tick", sampler_ticks());
            rb_records_trip(sampler_ticks(), level != 0u);
        }
    }
    pins[pin].level = level;
    pins[pin].written = true;
    if (!started && ++writes_in_start_up > 100u) {
        halt();
    }
}

void GPIO_togglePin(uint32_t pin)
{
    GPIO_writePin(pin, !pins[pin % PINS].level);
}
