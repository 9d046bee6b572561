/* Displays show nothing, but take about as long as real ones: that time delays a trip. */
#pragma once
#include "Arduino.h"

/* A method that takes any arguments, and only lets time pass. */
#define STANDIN_TAKES(time, name) \
    template <class... Any> void name(Any...) { standin::pass(time); }

namespace standin {

class CharacterDisplay : public Print {
public:
    size_t write(uint8_t) override { return pass(byte_time()), 1; }
    using Print::write;
    STANDIN_TAKES(byte_time() + 2 * MS, clear)
    STANDIN_TAKES(byte_time() + 2 * MS, home)
    STANDIN_TAKES(9 * byte_time(), createChar)
    STANDIN_TAKES(byte_time(), setCursor)
    STANDIN_TAKES(byte_time(), display)
    STANDIN_TAKES(byte_time(), noDisplay)
    STANDIN_TAKES(byte_time(), cursor)
    STANDIN_TAKES(byte_time(), noCursor)
    STANDIN_TAKES(byte_time(), blink)
    STANDIN_TAKES(byte_time(), noBlink)
    STANDIN_TAKES(byte_time(), autoscroll)
    STANDIN_TAKES(byte_time(), noAutoscroll)
    STANDIN_TAKES(byte_time(), leftToRight)
    STANDIN_TAKES(byte_time(), rightToLeft)
    STANDIN_TAKES(byte_time(), scrollDisplayLeft)
    STANDIN_TAKES(byte_time(), scrollDisplayRight)

private:
    virtual int64_t byte_time() = 0;
};

} // namespace standin
