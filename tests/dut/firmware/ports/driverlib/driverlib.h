/* A test double of the part of TI's driverlib that the LaunchPad port calls. It models the chip
 * in cycles, takes its pins from the PC as records, and exits with an objection at any misuse. */
#ifndef DRIVERLIB_DOUBLE_H
#define DRIVERLIB_DOUBLE_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* The double stands between the port and these, to see what no driverlib call shows. */
#ifndef DOUBLE_ITSELF
#undef memcpy
#define memcpy double_copy_ramfuncs
#define main port_main
#define rb_port_start_sampling port_start_sampling
#define rb_relay_poll double_relay_poll
#define rb_relay_sample double_relay_sample
int port_main(void);
#endif
void double_copy_ramfuncs(void *to, const void *from, size_t size);

#define __interrupt
#define EINT double_allow_interrupts(true)
#define DINT double_allow_interrupts(false)
#define ERTM ((void)0)
void double_allow_interrupts(bool allowed);

enum {
    ADCARESULT_BASE = 0xB00, ADCBRESULT_BASE = 0xB20, ADCCRESULT_BASE = 0xB40,
    CPUTIMER1_BASE = 0xC08, EPWM1_BASE = 0x4000, SCIA_BASE = 0x7200,
    ADCA_BASE = 0x7400, ADCB_BASE = 0x7480, ADCC_BASE = 0x7500,
    FLASH0CTRL_BASE = 0x5F800, FLASH0ECC_BASE = 0x5FB00
};

#define SYSCTL_IMULT(factor) (factor)
#define SYSCTL_SYSDIV(divisor) ((divisor) << 8)
enum { SYSCTL_FMULT_NONE = 0, SYSCTL_OSCSRC_XTAL = 1 << 16, SYSCTL_PLL_ENABLE = 1 << 17 };
enum { SYSCTL_CAUSE_POR = 1, SYSCTL_CAUSE_XRS = 2, SYSCTL_CAUSE_WDRS = 4, SYSCTL_CAUSE_NMIWDRS = 8 };
typedef enum {
    SYSCTL_PERIPH_CLK_ADCA, SYSCTL_PERIPH_CLK_ADCB, SYSCTL_PERIPH_CLK_ADCC, SYSCTL_PERIPH_CLK_EPWM1,
    SYSCTL_PERIPH_CLK_SCIA, SYSCTL_PERIPH_CLK_TBCLKSYNC, SYSCTL_PERIPH_CLK_TIMER1
} SysCtl_PeripheralPCLOCKCR;
typedef enum { SYSCTL_LSPCLK_PRESCALE_1 = 1, SYSCTL_LSPCLK_PRESCALE_4 = 4 } SysCtl_LSPCLKPrescaler;
typedef enum { SYSCTL_EPWMCLK_DIV_1 = 1, SYSCTL_EPWMCLK_DIV_2 } SysCtl_EPWMCLKDivider;
void SysCtl_disableWatchdog(void);
bool SysCtl_setClock(uint32_t config);
uint32_t SysCtl_getClock(uint32_t crystal);
void SysCtl_setLowSpeedClock(SysCtl_LSPCLKPrescaler prescaler);
uint32_t SysCtl_getLowSpeedClock(uint32_t crystal);
void SysCtl_setEPWMClockDivider(SysCtl_EPWMCLKDivider divider);
void SysCtl_enablePeripheral(SysCtl_PeripheralPCLOCKCR peripheral);
uint32_t SysCtl_getResetCause(void);
void SysCtl_clearResetCause(uint32_t causes);
void Flash_initModule(uint32_t control, uint32_t ecc, uint16_t wait_states);

void CPUTimer_setPeriod(uint32_t base, uint32_t period);
void CPUTimer_setPreScaler(uint32_t base, uint16_t prescaler);
void CPUTimer_startTimer(uint32_t base);
uint32_t CPUTimer_getTimerCount(uint32_t base);

enum { INT_ADCA1, INT_SCIA_RX, INT_SCIA_TX, DOUBLE_INTERRUPTS };
enum { INTERRUPT_ACK_GROUP1 = 1, INTERRUPT_ACK_GROUP9 = 1 << 8 };
void Interrupt_initModule(void);
void Interrupt_initVectorTable(void);
void Interrupt_register(uint32_t number, void (*handler)(void));
void Interrupt_enable(uint32_t number);
void Interrupt_clearACKGroup(uint16_t group);

/* A pin's number, plus 256 where a peripheral takes it over. */
enum {
    GPIO_31_GPIO31 = 31, GPIO_32_GPIO32 = 32, GPIO_34_GPIO34 = 34,
    GPIO_28_SCIRXDA = 256 + 28, GPIO_42_SCITXDA = 256 + 42, GPIO_43_SCIRXDA = 256 + 43
};
enum { GPIO_PIN_TYPE_STD, GPIO_PIN_TYPE_PULLUP };
typedef enum { GPIO_DIR_MODE_IN, GPIO_DIR_MODE_OUT } GPIO_Direction;
typedef enum { GPIO_QUAL_SYNC, GPIO_QUAL_ASYNC } GPIO_QualificationMode;
void GPIO_setPinConfig(uint32_t function);
void GPIO_setPadConfig(uint32_t pin, uint32_t type);
void GPIO_setDirectionMode(uint32_t pin, GPIO_Direction direction);
void GPIO_setQualificationMode(uint32_t pin, GPIO_QualificationMode mode);
void GPIO_writePin(uint32_t pin, uint32_t level);
void GPIO_togglePin(uint32_t pin);

typedef enum { ADC_CLK_DIV_2_0 = 2, ADC_CLK_DIV_4_0 = 4 } ADC_ClkPrescale;
typedef enum { ADC_RESOLUTION_12BIT = 12 } ADC_Resolution;
typedef enum { ADC_MODE_SINGLE_ENDED = 1 } ADC_SignalMode;
typedef enum { ADC_PULSE_END_OF_ACQ_WIN, ADC_PULSE_END_OF_CONV } ADC_PulseMode;
typedef enum { ADC_SOC_NUMBER0, ADC_SOC_NUMBER15 = 15 } ADC_SOCNumber;
typedef enum { ADC_TRIGGER_SW_ONLY, ADC_TRIGGER_EPWM1_SOCA } ADC_Trigger;
typedef enum { ADC_CH_ADCIN2 = 2, ADC_CH_ADCIN3, ADC_CH_ADCIN4, ADC_CH_ADCIN5 } ADC_Channel;
typedef enum { ADC_INT_NUMBER1 } ADC_IntNumber;
void ADC_setPrescaler(uint32_t base, ADC_ClkPrescale prescaler);
void ADC_setMode(uint32_t base, ADC_Resolution resolution, ADC_SignalMode mode);
void ADC_setInterruptPulseMode(uint32_t base, ADC_PulseMode mode);
void ADC_enableConverter(uint32_t base);
void ADC_setupSOC(uint32_t base, ADC_SOCNumber soc, ADC_Trigger trigger, ADC_Channel channel,
                  uint32_t window);
void ADC_setInterruptSource(uint32_t base, ADC_IntNumber number, uint16_t soc);
void ADC_enableContinuousMode(uint32_t base, ADC_IntNumber number);
void ADC_enableInterrupt(uint32_t base, ADC_IntNumber number);
bool ADC_getInterruptStatus(uint32_t base, ADC_IntNumber number);
void ADC_clearInterruptStatus(uint32_t base, ADC_IntNumber number);
bool ADC_getInterruptOverflowStatus(uint32_t base, ADC_IntNumber number);
void ADC_clearInterruptOverflowStatus(uint32_t base, ADC_IntNumber number);
uint16_t ADC_readResult(uint32_t result_base, ADC_SOCNumber soc);

typedef enum { EPWM_CLOCK_DIVIDER_1, EPWM_CLOCK_DIVIDER_128 = 7 } EPWM_ClockDivider;
typedef enum { EPWM_HSCLOCK_DIVIDER_1 = 1, EPWM_HSCLOCK_DIVIDER_2 } EPWM_HSClockDivider;
typedef enum { EPWM_COUNTER_MODE_STOP_FREEZE, EPWM_COUNTER_MODE_UP } EPWM_TimeBaseCountMode;
typedef enum { EPWM_PERIOD_SHADOW_LOAD, EPWM_PERIOD_DIRECT_LOAD } EPWM_PeriodLoadMode;
typedef enum { EPWM_SOC_A = 1 } EPWM_ADCStartOfConversionType;
typedef enum { EPWM_SOC_TBCTR_PERIOD = 1 } EPWM_ADCStartOfConversionSource;
void EPWM_setClockPrescaler(uint32_t base, EPWM_ClockDivider shift, EPWM_HSClockDivider divider);
void EPWM_setPeriodLoadMode(uint32_t base, EPWM_PeriodLoadMode mode);
void EPWM_setTimeBasePeriod(uint32_t base, uint16_t period);
void EPWM_setTimeBaseCounter(uint32_t base, uint16_t count);
void EPWM_setTimeBaseCounterMode(uint32_t base, EPWM_TimeBaseCountMode mode);
void EPWM_setADCTriggerSource(uint32_t base, EPWM_ADCStartOfConversionType type,
                              EPWM_ADCStartOfConversionSource source);
void EPWM_setADCTriggerEventPrescale(uint32_t base, EPWM_ADCStartOfConversionType type,
                                     uint16_t events);
void EPWM_enableADCTrigger(uint32_t base, EPWM_ADCStartOfConversionType type);
void EPWM_disableADCTrigger(uint32_t base, EPWM_ADCStartOfConversionType type);

enum { SCI_CONFIG_WLEN_8 = 1, SCI_CONFIG_STOP_ONE = 2, SCI_CONFIG_PAR_NONE = 4 };
enum { SCI_INT_TXFF = 1, SCI_INT_RXFF = 2, SCI_RXSTATUS_ERROR = 0x80 };
typedef enum { SCI_FIFO_TX4 = 4, SCI_FIFO_TX16 = 16 } SCI_TxFIFOLevel;
typedef enum { SCI_FIFO_RX1 = 1, SCI_FIFO_RX16 = 16 } SCI_RxFIFOLevel;
void SCI_setConfig(uint32_t base, uint32_t lspclk, uint32_t baud, uint32_t config);
void SCI_resetChannels(uint32_t base);
void SCI_resetRxFIFO(uint32_t base);
void SCI_resetTxFIFO(uint32_t base);
void SCI_enableFIFO(uint32_t base);
void SCI_enableModule(uint32_t base);
void SCI_performSoftwareReset(uint32_t base);
void SCI_setFIFOInterruptLevel(uint32_t base, SCI_TxFIFOLevel tx, SCI_RxFIFOLevel rx);
void SCI_enableInterrupt(uint32_t base, uint32_t flags);
void SCI_disableInterrupt(uint32_t base, uint32_t flags);
void SCI_clearInterruptStatus(uint32_t base, uint32_t flags);
SCI_TxFIFOLevel SCI_getTxFIFOStatus(uint32_t base);
SCI_RxFIFOLevel SCI_getRxFIFOStatus(uint32_t base);
void SCI_writeCharNonBlocking(uint32_t base, uint16_t octet);
uint16_t SCI_readCharNonBlocking(uint32_t base);
uint16_t SCI_getRxStatus(uint32_t base);
bool SCI_getOverflowStatus(uint32_t base);
void SCI_clearOverflowStatus(uint32_t base);

#endif
