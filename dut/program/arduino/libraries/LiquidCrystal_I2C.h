#pragma once
#include "Wire.h"
#include "standin_display.h"

enum { POSITIVE, NEGATIVE };

class LiquidCrystal_I2C : public standin::CharacterDisplay {
public:
    template <class... Settings> LiquidCrystal_I2C(Settings...) {}
    STANDIN_TAKES(1070 * standin::MS, begin)
    STANDIN_TAKES(1070 * standin::MS, init)
    STANDIN_TAKES(2 * Wire.byte_time, backlight)
    STANDIN_TAKES(2 * Wire.byte_time, noBacklight)
    STANDIN_TAKES(2 * Wire.byte_time, setBacklight)
    STANDIN_TAKES(0, setBacklightPin)

private:
    /* Two halves, each with three messages of two bytes and a pause of 50 us. */
    int64_t byte_time() override { return 12 * Wire.byte_time + 100 * standin::US; }
};
