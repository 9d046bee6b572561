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

/* It draws into memory, which is quick. Sending that to the display is what takes time. */
class Adafruit_GFX : public Print {
public:
    Adafruit_GFX(int width, int height) : width_(width), height_(height) {}
    int16_t width() const { return width_; }
    int16_t height() const { return height_; }
    size_t write(uint8_t) override { return standin::pass(standin::US), 1; }
    using Print::write;
    STANDIN_TAKES(standin::US, setCursor)
    STANDIN_TAKES(standin::US, setTextSize)
    STANDIN_TAKES(standin::US, setTextColor)
    STANDIN_TAKES(standin::US, setTextWrap)
    STANDIN_TAKES(standin::US, setFont)
    STANDIN_TAKES(standin::US, setRotation)
    STANDIN_TAKES(standin::US, cp437)
    STANDIN_TAKES(standin::US, fillScreen)
    STANDIN_TAKES(standin::US, drawPixel)
    STANDIN_TAKES(standin::US, drawLine)
    STANDIN_TAKES(standin::US, drawFastHLine)
    STANDIN_TAKES(standin::US, drawFastVLine)
    STANDIN_TAKES(standin::US, drawRect)
    STANDIN_TAKES(standin::US, fillRect)
    STANDIN_TAKES(standin::US, drawRoundRect)
    STANDIN_TAKES(standin::US, fillRoundRect)
    STANDIN_TAKES(standin::US, drawCircle)
    STANDIN_TAKES(standin::US, fillCircle)
    STANDIN_TAKES(standin::US, drawTriangle)
    STANDIN_TAKES(standin::US, fillTriangle)
    STANDIN_TAKES(standin::US, drawBitmap)
    STANDIN_TAKES(standin::US, drawChar)

private:
    int width_, height_;
};
