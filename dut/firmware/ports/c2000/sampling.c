/* ePWM1 starts three converters in lockstep, and the end of the last round runs the relay. */
#include "launchpad.h"
#include "relay.h"

#define EPWM_HZ (RB_SYSCLK_HZ / 2u)
#define LONGEST_PERIOD 65536.0f
#define LARGEST_PRESCALER_SHIFT 7u

#define CONVERTERS 3u
#define ROUNDS 3u
#define WINDOW_CYCLES 64u
#define POWER_UP_TIME RB_MICROSECONDS(1000u)
#define CONVERSION_TIME RB_MICROSECONDS(5u)

/* Blocks that take all the processor's time would lock the PC out. After this long they lose
 * samples instead, as overruns, until the main loop has caught up. */
#define LONGEST_STARVATION RB_MILLISECONDS(20u)

static const struct {
    uint32_t base;
    uint32_t results;
    SysCtl_PeripheralPCLOCKCR clock;
} converters[CONVERTERS] = {
    {ADCA_BASE, ADCARESULT_BASE, SYSCTL_PERIPH_CLK_ADCA},
    {ADCB_BASE, ADCBRESULT_BASE, SYSCTL_PERIPH_CLK_ADCB},
    {ADCC_BASE, ADCCRESULT_BASE, SYSCTL_PERIPH_CLK_ADCC},
};

/* Inputs 1 to 8, and a spare that keeps C in step. A0 to A2, B4 and C4 are avoided: they are
 * shared with a DAC, or shorted on boards of revision 1.1. */
static const ADC_Channel channels[ROUNDS][CONVERTERS] = {
    {ADC_CH_ADCIN3, ADC_CH_ADCIN3, ADC_CH_ADCIN3},
    {ADC_CH_ADCIN5, ADC_CH_ADCIN5, ADC_CH_ADCIN5},
    {ADC_CH_ADCIN4, ADC_CH_ADCIN2, ADC_CH_ADCIN2},
};

static volatile bool sampling, overran;
static volatile uint32_t last_idle;

static __interrupt void conversions_ended(void)
{
    uint16_t codes[RB_INPUTS];
    uint16_t input = 0u;
    for (uint16_t soc = 0u; soc < ROUNDS; soc++) {
        for (uint16_t n = 0u; n < CONVERTERS && input < RB_INPUTS; n++) {
            codes[input++] = ADC_readResult(converters[n].results, (ADC_SOCNumber)soc);
        }
    }
    ADC_clearInterruptStatus(ADCA_BASE, ADC_INT_NUMBER1);
    if (ADC_getInterruptOverflowStatus(ADCA_BASE, ADC_INT_NUMBER1)) {
        ADC_clearInterruptOverflowStatus(ADCA_BASE, ADC_INT_NUMBER1);
        overran = true;
    }
    Interrupt_clearACKGroup(INTERRUPT_ACK_GROUP1);
    if (!sampling || rb_cycles_since(last_idle) > LONGEST_STARVATION) {
        overran = true;
        return;
    }
    /* The serial FIFOs last 160 us, so their interrupts must get in. This one's group stays
     * masked until it returns. */
    EINT;
    rb_relay_sample(codes, overran);
    DINT;
    overran = ADC_getInterruptStatus(ADCA_BASE, ADC_INT_NUMBER1);
}

static void prepare_converter(uint16_t n)
{
    const uint32_t base = converters[n].base;
    SysCtl_enablePeripheral(converters[n].clock);
    ADC_setPrescaler(base, ADC_CLK_DIV_4_0);
    ADC_setMode(base, ADC_RESOLUTION_12BIT, ADC_MODE_SINGLE_ENDED);
    ADC_setInterruptPulseMode(base, ADC_PULSE_END_OF_CONV);
    ADC_enableConverter(base);
    for (uint16_t soc = 0u; soc < ROUNDS; soc++) {
        ADC_setupSOC(base, (ADC_SOCNumber)soc, ADC_TRIGGER_EPWM1_SOCA, channels[soc][n],
                     WINDOW_CYCLES);
    }
}

static void prepare_timer(void)
{
    SysCtl_enablePeripheral(SYSCTL_PERIPH_CLK_EPWM1);
    SysCtl_setEPWMClockDivider(SYSCTL_EPWMCLK_DIV_2);
    EPWM_setTimeBaseCounterMode(EPWM1_BASE, EPWM_COUNTER_MODE_STOP_FREEZE);
    EPWM_setPeriodLoadMode(EPWM1_BASE, EPWM_PERIOD_DIRECT_LOAD);
    EPWM_setADCTriggerSource(EPWM1_BASE, EPWM_SOC_A, EPWM_SOC_TBCTR_PERIOD);
    EPWM_setADCTriggerEventPrescale(EPWM1_BASE, EPWM_SOC_A, 1u);
    SysCtl_enablePeripheral(SYSCTL_PERIPH_CLK_TBCLKSYNC);
}

void rb_sampling_prepare(void)
{
    for (uint16_t n = 0u; n < CONVERTERS; n++) {
        prepare_converter(n);
    }
    rb_wait(POWER_UP_TIME);
    ADC_setInterruptSource(ADCA_BASE, ADC_INT_NUMBER1, ROUNDS - 1u);
    /* Otherwise one late interrupt could be the last. */
    ADC_enableContinuousMode(ADCA_BASE, ADC_INT_NUMBER1);
    ADC_enableInterrupt(ADCA_BASE, ADC_INT_NUMBER1);
    Interrupt_register(INT_ADCA1, conversions_ended);
    Interrupt_enable(INT_ADCA1);
    prepare_timer();
}

void rb_sampling_note_idle(void)
{
    last_idle = rb_port_cost();
}

bool rb_port_set_rate(float samples_per_second, rb_rate *actual)
{
    float counts = (float)EPWM_HZ / samples_per_second;
    uint16_t shift = 0u;
    for (; counts > LONGEST_PERIOD; counts *= 0.5f) {
        if (++shift > LARGEST_PRESCALER_SHIFT) {
            return false;
        }
    }
    const uint32_t period = (uint32_t)(counts + 0.5f);
    EPWM_setClockPrescaler(EPWM1_BASE, (EPWM_ClockDivider)shift, EPWM_HSCLOCK_DIVIDER_1);
    EPWM_setTimeBasePeriod(EPWM1_BASE, (uint16_t)(period - 1u));
    actual->clock_hz = EPWM_HZ;
    actual->divider = period << shift;
    return true;
}

void rb_port_start_sampling(uint32_t capture_samples)
{
    (void)capture_samples;
    rb_sampling_note_idle();
    overran = false;
    sampling = true;
    EPWM_setTimeBaseCounter(EPWM1_BASE, 0u);
    EPWM_enableADCTrigger(EPWM1_BASE, EPWM_SOC_A);
    EPWM_setTimeBaseCounterMode(EPWM1_BASE, EPWM_COUNTER_MODE_UP);
}

void rb_port_stop_sampling(void)
{
    sampling = false;
    EPWM_disableADCTrigger(EPWM1_BASE, EPWM_SOC_A);
    EPWM_setTimeBaseCounterMode(EPWM1_BASE, EPWM_COUNTER_MODE_STOP_FREEZE);
    /* A conversion under way must not become the next capture's first sample. */
    rb_wait(CONVERSION_TIME);
}
