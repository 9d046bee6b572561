/* What an ESP32 has beyond the common core, in versions 2 and 3 of its Arduino core. */
#pragma once

#include "standin_gpio.h"

#define F_CPU 240000000UL
#define LED_BUILTIN 2
#define INPUT_PULLDOWN 3
#define IRAM_ATTR
#define DRAM_ATTR
#define RTC_DATA_ATTR
#define ARDUINO_ISR_ATTR
#define ESP_OK 0
#define ESP_ERROR_CHECK(call) ((void)(call))
typedef int esp_err_t, gpio_num_t;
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

enum adc1_channel_t {
    ADC1_CHANNEL_0,
    ADC1_CHANNEL_1,
    ADC1_CHANNEL_2,
    ADC1_CHANNEL_3,
    ADC1_CHANNEL_4,
    ADC1_CHANNEL_5,
    ADC1_CHANNEL_6,
    ADC1_CHANNEL_7
};
enum adc_atten_t {
    ADC_ATTEN_DB_0,
    ADC_ATTEN_DB_2_5,
    ADC_ATTEN_DB_6,
    ADC_ATTEN_DB_11,
    ADC_ATTEN_DB_12 = 3
};
enum adc_bits_width_t { ADC_WIDTH_BIT_9 = 9, ADC_WIDTH_BIT_10, ADC_WIDTH_BIT_11, ADC_WIDTH_BIT_12 };
esp_err_t adc1_config_width(int bits);
esp_err_t adc1_config_channel_atten(int channel, int attenuation);
int adc1_get_raw(int channel);

inline int64_t esp_timer_get_time() { return micros(); }

struct hw_timer_t {
    standin::Timer timer;
    double tick;
    uint64_t ticks;
    bool repeats, enabled, stopped;
};
hw_timer_t *timerBegin(uint32_t frequency);
hw_timer_t *timerBegin(uint8_t number, uint16_t divider, bool up);
void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool edge = true);
void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats);
void timerAlarmEnable(hw_timer_t *timer);
void timerAlarmDisable(hw_timer_t *timer);
void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t reload);
void timerWrite(hw_timer_t *timer, uint64_t count);
void timerStop(hw_timer_t *timer);
void timerStart(hw_timer_t *timer);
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

inline void vTaskDelayUntil(TickType_t *last, TickType_t ticks)
{
    *last += ticks;
    standin::pass(max(*last * standin::MS - standin::now(), standin::US));
}

namespace standin {
struct Task;
struct Queue;
} // namespace standin
typedef standin::Task *TaskHandle_t;
typedef standin::Queue *QueueHandle_t, *SemaphoreHandle_t;
enum { pdFALSE, pdTRUE, pdFAIL = 0, pdPASS };
#define portMAX_DELAY UINT32_MAX
#define tskIDLE_PRIORITY 0
#define tskNO_AFFINITY -1
#define configMAX_PRIORITIES 25
#define configMINIMAL_STACK_SIZE 768
#define ARDUINO_RUNNING_CORE 1
#define portYIELD_FROM_ISR(...) yield()
BaseType_t xTaskCreatePinnedToCore(void (*body)(void *), const char *name, uint32_t stack,
                                   void *argument, unsigned priority, TaskHandle_t *handle,
                                   int core);
#define xTaskCreate(...) xTaskCreatePinnedToCore(__VA_ARGS__, tskNO_AFFINITY)
void vTaskDelete(TaskHandle_t task);
QueueHandle_t xQueueCreate(size_t length, size_t item_size);
BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t ticks);
BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks);
SemaphoreHandle_t xSemaphoreCreateMutex();
#define xQueueSendFromISR(queue, item, woken) xQueueSend(queue, item, 0)
#define xSemaphoreCreateBinary() xQueueCreate(1, 0)
#define xSemaphoreTake(semaphore, ticks) xQueueReceive(semaphore, nullptr, ticks)
#define xSemaphoreGive(semaphore) xQueueSend(semaphore, nullptr, 0)
#define xSemaphoreGiveFromISR(semaphore, woken) xSemaphoreGive(semaphore)

struct EspClass {
    void restart() { standin::stop('F', "restarted its chip, which the stand-in cannot follow"); }
};
STANDIN_SHARED EspClass ESP{};
#endif
