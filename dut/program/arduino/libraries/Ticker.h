#pragma once
#include "Arduino.h"

class Ticker {
public:
    void attach(double seconds, void (*handler)()) { start(seconds * 1e9, handler, true); }
    void attach_ms(uint32_t time, void (*handler)()) { start(time * 1e6, handler, true); }
    void attach_us(uint32_t time, void (*handler)()) { start(time * 1e3, handler, true); }
    void once(double seconds, void (*handler)()) { start(seconds * 1e9, handler, false); }
    void once_ms(uint32_t time, void (*handler)()) { start(time * 1e6, handler, false); }
    void detach() { timer_.stop(); }
    bool active() const { return timer_.running; }

private:
    void start(double period, void (*handler)(), bool repeats)
    {
        timer_.handler = handler;
        timer_.start(llround(period), repeats);
    }
    /* It stays in the clock's list for good, so it must outlive this object. */
    standin::Timer &timer_ = *(standin::Timer *)calloc(1, sizeof(standin::Timer));
};
