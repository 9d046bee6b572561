#pragma once
#include "standin_display.h"

class LiquidCrystal : public standin::CharacterDisplay {
public:
    template <class... Pins> LiquidCrystal(Pins...) {}
    STANDIN_TAKES(62 * standin::MS, begin)

private:
    /* Two halves, each with a pause of 100 us and seven pins to set. */
    int64_t byte_time() override { return 260 * standin::US; }
};
