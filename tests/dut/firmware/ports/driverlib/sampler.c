/* ePWM1 and the converters A, B and C, with the bench's wires on the documented header pins. */
#include "model.h"
#include "relay.h"

#define CONVERTERS 3u
#define SOCS 16u
#define POWER_UP_TIME (MILLISECOND / 2u)
#define LEAST_WINDOW 15u
#define UNWIRED_CODE 0xBADu

void port_start_sampling(uint32_t capture_samples);
void double_relay_sample(const uint16_t *codes, bool overran);
bool double_relay_poll(void);
extern volatile uint16_t rb_stack[];

static const char *const wires[RB_RECORD_INPUTS] = {"A3", "B3", "C3", "A5", "B5", "C5", "A4", "B2"};

static struct converter {
    uint32_t prescaler, channels[SOCS];
    uint16_t results[SOCS];
    bool has_mode, late_pulse, powered, triggered[SOCS];
    uint64_t powered_at;
} converters[CONVERTERS];
static struct {
    uint16_t soc;
    bool enabled, continuous, flag, overflow;
} interrupt;
static struct {
    uint32_t shift, divider, period, count, source, events;
    bool direct_load, counting, triggering;
    uint64_t due;
} pwm = {.divider = 2u};

static rb_reader fed;
static uint16_t levels[RB_RECORD_INPUTS];
static uint32_t ticks, capture_ticks;
static bool awaiting_codes;

static uint64_t cycles_a_count(void)
{
    return (uint64_t)(CYCLES_A_SECOND / epwm_clock()) * pwm.divider << pwm.shift;
}

/* The PC needs the rate that the registers really give, and not the one that the port claims. */
void rb_port_start_sampling(uint32_t capture_samples)
{
    ticks = 0u;
    capture_ticks = capture_samples;
    fed.left = 0u;
    awaiting_codes = true;
    port_start_sampling(capture_samples);
    const rb_rate rate = {epwm_clock(), (pwm.period + 1u) * pwm.divider << pwm.shift};
    rb_records_sampling(rate, capture_samples);
}

void double_relay_sample(const uint16_t *codes, bool overran)
{
    const uint32_t only_tick = fault("DOUBLE_ONLY_TICK");
    spend(only_tick == 0u || only_tick == ticks ? fault("DOUBLE_SAMPLE_CYCLES") : 0u);
    rb_stack[fault("DOUBLE_STACK_WORDS")] = 0u;
    rb_relay_sample(codes, overran);
}

bool double_relay_poll(void)
{
    const bool worked = rb_relay_poll();
    spend(worked ? fault("DOUBLE_POLL_CYCLES") : 0u);
    return worked;
}

uint32_t sampler_ticks(void)
{
    return ticks;
}

void sampler_feed(const rb_reader *codes)
{
    fed = *codes;
    if (awaiting_codes) {
        pwm.due = now + (pwm.period + 1u) * cycles_a_count();
    }
    awaiting_codes = false;
}

/* The counter is held until the PC has the codes. After the last ones the pins keep still. */
uint64_t sampler_due(void)
{
    const bool runs = pwm.counting && is_clocked(SYSCTL_PERIPH_CLK_TBCLKSYNC);
    return runs && !awaiting_codes ? pwm.due : NEVER;
}

static void convert(uint16_t n)
{
    struct converter *adc = &converters[n];
    for (uint16_t soc = 0u; soc < SOCS; soc++) {
        if (adc->triggered[soc]) {
            REQUIRE(adc->powered && adc->has_mode, "a converter is off, or has no mode and trims");
            REQUIRE(n != 0u || soc <= interrupt.soc, "the interrupt comes before the last result");
            const char name[] = {(char)('A' + n), (char)('0' + adc->channels[soc]), '\0'};
            adc->results[soc] = UNWIRED_CODE;
            for (uint16_t input = 0u; input < RB_RECORD_INPUTS; input++) {
                if (strcmp(name, wires[input]) == 0) {
                    adc->results[soc] = levels[input];
                }
            }
        }
    }
}

void sampler_act(void)
{
    if (ticks < capture_ticks && fed.left == 0u) {
        next_request();
        awaiting_codes = fed.left == 0u;
        return;
    }
    pwm.due += (pwm.period + 1u) * cycles_a_count();
    ticks++;
    for (uint16_t input = 0u; input < RB_RECORD_INPUTS && fed.left > 0u; input++) {
        levels[input] = rb_read_u16(&fed);
    }
    if (!pwm.triggering) {
        return;
    }
    REQUIRE(pwm.source != 0u && pwm.events == 1u, "the period does not start the converters");
    for (uint16_t n = 0u; n < CONVERTERS; n++) {
        convert(n);
    }
    REQUIRE(converters[0].late_pulse, "the interrupt comes before the conversion has ended");
    if (interrupt.enabled && (interrupt.continuous || !interrupt.flag)) {
        raise_interrupt(INT_ADCA1);
    }
    interrupt.overflow |= interrupt.flag;
    interrupt.flag = true;
}

static struct converter *converter_at(uint32_t base)
{
    const uint32_t n = (base - ADCA_BASE) / (ADCB_BASE - ADCA_BASE) % CONVERTERS;
    ENTER(base, ADCA_BASE + n * (ADCB_BASE - ADCA_BASE), SYSCTL_PERIPH_CLK_ADCA + n);
    return &converters[n];
}

void ADC_setPrescaler(uint32_t base, ADC_ClkPrescale prescaler)
{
    converter_at(base)->prescaler = prescaler;
}

void ADC_setMode(uint32_t base, ADC_Resolution resolution, ADC_SignalMode mode)
{
    converter_at(base)->has_mode = resolution == 12 && mode == ADC_MODE_SINGLE_ENDED;
}

void ADC_setInterruptPulseMode(uint32_t base, ADC_PulseMode mode)
{
    converter_at(base)->late_pulse = mode == ADC_PULSE_END_OF_CONV;
}

void ADC_enableConverter(uint32_t base)
{
    struct converter *adc = converter_at(base);
    REQUIRE(system_clock() <= 50000000u * adc->prescaler, "the ADC's clock is over 50 MHz");
    adc->powered = true;
    adc->powered_at = now;
}

void ADC_setupSOC(uint32_t base, ADC_SOCNumber soc, ADC_Trigger trigger, ADC_Channel channel,
                  uint32_t window)
{
    struct converter *adc = converter_at(base);
    REQUIRE(window >= LEAST_WINDOW && window <= 512u, "the window is not 15 to 512 cycles");
    adc->triggered[soc] = trigger == ADC_TRIGGER_EPWM1_SOCA;
    adc->channels[soc] = channel;
}

uint16_t ADC_readResult(uint32_t result_base, ADC_SOCNumber soc)
{
    const uint32_t step = ADCBRESULT_BASE - ADCARESULT_BASE;
    const uint32_t n = (result_base - ADCARESULT_BASE) / step % CONVERTERS;
    ENTER(result_base, ADCARESULT_BASE + n * step, SYSCTL_PERIPH_CLK_ADCA + n);
    return converters[n].results[soc];
}

#define ENTER_INTERRUPT(base, number) ENTER((base) + (number), ADCA_BASE, SYSCTL_PERIPH_CLK_ADCA)

void ADC_setInterruptSource(uint32_t base, ADC_IntNumber number, uint16_t soc)
{
    ENTER_INTERRUPT(base, number);
    REQUIRE(converters[0].triggered[soc % SOCS], "that conversion never happens");
    interrupt.soc = soc;
}

void ADC_enableContinuousMode(uint32_t base, ADC_IntNumber number)
{
    ENTER_INTERRUPT(base, number);
    interrupt.continuous = true;
}

void ADC_enableInterrupt(uint32_t base, ADC_IntNumber number)
{
    ENTER_INTERRUPT(base, number);
    for (uint16_t n = 0u; n < CONVERTERS; n++) {
        REQUIRE(now - converters[n].powered_at >= POWER_UP_TIME, "a converter is still waking");
    }
    interrupt.enabled = true;
}

bool ADC_getInterruptStatus(uint32_t base, ADC_IntNumber number)
{
    ENTER_INTERRUPT(base, number);
    return interrupt.flag;
}

void ADC_clearInterruptStatus(uint32_t base, ADC_IntNumber number)
{
    ENTER_INTERRUPT(base, number);
    interrupt.flag = false;
}

bool ADC_getInterruptOverflowStatus(uint32_t base, ADC_IntNumber number)
{
    ENTER_INTERRUPT(base, number);
    return interrupt.overflow;
}

void ADC_clearInterruptOverflowStatus(uint32_t base, ADC_IntNumber number)
{
    ENTER_INTERRUPT(base, number);
    interrupt.overflow = false;
}

#define ENTER_PWM(base) ENTER(base, EPWM1_BASE, SYSCTL_PERIPH_CLK_EPWM1)

void EPWM_setClockPrescaler(uint32_t base, EPWM_ClockDivider shift, EPWM_HSClockDivider divider)
{
    ENTER_PWM(base);
    REQUIRE(shift <= EPWM_CLOCK_DIVIDER_128 && !pwm.counting, "no such divider, or it is counting");
    pwm.shift = shift;
    pwm.divider = divider;
}

void EPWM_setPeriodLoadMode(uint32_t base, EPWM_PeriodLoadMode mode)
{
    ENTER_PWM(base);
    pwm.direct_load = mode == EPWM_PERIOD_DIRECT_LOAD;
}

void EPWM_setTimeBasePeriod(uint32_t base, uint16_t period)
{
    ENTER_PWM(base);
    REQUIRE(pwm.direct_load && !pwm.counting, "the old period would go on for a sample");
    pwm.period = period;
}

void EPWM_setTimeBaseCounter(uint32_t base, uint16_t count)
{
    ENTER_PWM(base);
    pwm.count = count;
}

void EPWM_setTimeBaseCounterMode(uint32_t base, EPWM_TimeBaseCountMode mode)
{
    ENTER_PWM(base);
    if (mode == EPWM_COUNTER_MODE_UP) {
        REQUIRE(pwm.count == 0u && pwm.period != 0u, "the counter or its period is not set");
        pwm.count = 1u;
    } else if (pwm.counting) {
        rb_records_stopped();
    }
    pwm.counting = mode == EPWM_COUNTER_MODE_UP;
}

void EPWM_setADCTriggerSource(uint32_t base, EPWM_ADCStartOfConversionType type,
                              EPWM_ADCStartOfConversionSource source)
{
    ENTER_PWM(base);
    pwm.source = type == EPWM_SOC_A ? source : 0u;
}

void EPWM_setADCTriggerEventPrescale(uint32_t base, EPWM_ADCStartOfConversionType type,
                                     uint16_t events)
{
    ENTER_PWM(base);
    pwm.events = type == EPWM_SOC_A ? events : 0u;
}

void EPWM_enableADCTrigger(uint32_t base, EPWM_ADCStartOfConversionType type)
{
    ENTER_PWM(base);
    pwm.triggering = type == EPWM_SOC_A;
}

void EPWM_disableADCTrigger(uint32_t base, EPWM_ADCStartOfConversionType type)
{
    ENTER_PWM(base);
    pwm.triggering = type != EPWM_SOC_A;
}
