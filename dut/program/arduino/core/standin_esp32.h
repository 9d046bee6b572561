/* What an ESP32 has beyond the common core, in versions 2 and 3 of its Arduino core. */
#pragma once

#define F_CPU 240000000UL
#define LED_BUILTIN 2
#define INPUT_PULLDOWN 3
#define IRAM_ATTR
#define DRAM_ATTR
#define RTC_DATA_ATTR
#define ARDUINO_ISR_ATTR
#define ESP_OK 0
#define ESP_ERROR_CHECK(call) ((void)(call))
typedef int esp_err_t;
typedef unsigned word;
/* The eight channels of ADC1. */
static const uint8_t A0 = 36, A1 = 37, A2 = 38, A3 = 39, A4 = 32, A5 = 33, A6 = 34, A7 = 35,
                     SDA = 21, SCL = 22;

#ifdef __cplusplus
enum adc_attenuation_t { ADC_0db, ADC_2_5db, ADC_6db, ADC_11db };
void analogSetAttenuation(int attenuation);
void analogSetPinAttenuation(uint8_t pin, int attenuation);
uint32_t analogReadMilliVolts(uint8_t pin);
inline void analogSetWidth(int bits) { analogReadResolution(bits); }
inline bool adcAttachPin(uint8_t) { return true; }

inline int64_t esp_timer_get_time() { return micros(); }

struct hw_timer_t {
    standin::Timer timer;
    double tick;
    uint64_t ticks;
    bool repeats;
};
hw_timer_t *timerBegin(uint32_t frequency);
hw_timer_t *timerBegin(uint8_t number, uint16_t divider, bool up);
void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool edge = true);
void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats);
void timerAlarmEnable(hw_timer_t *timer);
void timerAlarmDisable(hw_timer_t *timer);
void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t reload);
inline void timerEnd(hw_timer_t *timer) { timerAlarmDisable(timer); }

typedef uint32_t TickType_t;
typedef int BaseType_t, portMUX_TYPE;
#define portMUX_INITIALIZER_UNLOCKED 0
#define portENTER_CRITICAL(lock) noInterrupts()
#define portEXIT_CRITICAL(lock) interrupts()
#define portENTER_CRITICAL_ISR portENTER_CRITICAL
#define portEXIT_CRITICAL_ISR portEXIT_CRITICAL
#define portTICK_PERIOD_MS 1
#define pdMS_TO_TICKS(time) ((TickType_t)(time))
inline void vTaskDelay(TickType_t ticks) { delay(ticks); }
inline TickType_t xTaskGetTickCount() { return millis(); }

struct EspClass {
    void restart() { standin::stop('F', "restarted its chip, which the stand-in cannot follow"); }
};
inline EspClass ESP;
#endif
