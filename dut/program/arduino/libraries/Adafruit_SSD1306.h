#pragma once
#include "Wire.h"
#include "standin_display.h"

enum { SSD1306_BLACK, SSD1306_WHITE, SSD1306_INVERSE };
enum { BLACK, WHITE, INVERSE };
enum { SSD1306_EXTERNALVCC = 1, SSD1306_SWITCHCAPVCC };

class Adafruit_SSD1306 : public Adafruit_GFX {
public:
    template <class... Rest>
    Adafruit_SSD1306(int width, int height, Rest...) : Adafruit_GFX(width, height)
    {
    }
    Adafruit_SSD1306(int = -1) : Adafruit_GFX(128, 32) {}
    template <class... Settings> bool begin(Settings...) { return true; }
    /* A bit for each pixel, over I2C at 400 kHz. */
    STANDIN_TAKES(width() * height() / 8 * 9 * standin::SECOND / 400000, display)
    STANDIN_TAKES(standin::US, clearDisplay)
    STANDIN_TAKES(standin::US, invertDisplay)
    STANDIN_TAKES(standin::US, dim)
};
