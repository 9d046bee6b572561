/* The LEDs and the trip output. */
#include "launchpad.h"

#define BLUE_LED 31u
#define RED_LED 34u
#define TRIP_PIN 32u /* J1 pin 2, high while tripped */

#define LIT 0u
#define DARK 1u

/* The level comes first, or the pin would glitch as it becomes an output. */
static void start_output(uint32_t pin, uint32_t function, uint32_t level)
{
    GPIO_writePin(pin, level);
    GPIO_setPinConfig(function);
    GPIO_setPadConfig(pin, GPIO_PIN_TYPE_STD);
    GPIO_setDirectionMode(pin, GPIO_DIR_MODE_OUT);
}

void rb_pins_start(void)
{
    start_output(TRIP_PIN, GPIO_32_GPIO32, 0u);
    start_output(BLUE_LED, GPIO_31_GPIO31, LIT);
    start_output(RED_LED, GPIO_34_GPIO34, LIT);
}

void rb_pins_show_success(void)
{
    GPIO_writePin(BLUE_LED, DARK);
    GPIO_writePin(RED_LED, DARK);
}

void rb_pins_heartbeat(void)
{
    GPIO_togglePin(BLUE_LED);
}

void rb_pins_show_failure(void)
{
    GPIO_writePin(BLUE_LED, LIT);
    GPIO_writePin(RED_LED, LIT);
}

void rb_port_trip(bool tripped)
{
    GPIO_writePin(TRIP_PIN, tripped ? 1u : 0u);
    GPIO_writePin(RED_LED, tripped ? LIT : DARK);
}
