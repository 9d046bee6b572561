#pragma once
#include "Arduino.h"

class TimerOne {
public:
    void initialize(unsigned long microseconds = 1000000) { setPeriod(microseconds); }
    void setPeriod(unsigned long microseconds) { timer_.start(microseconds * standin::US); }
    void attachInterrupt(void (*handler)(), unsigned long microseconds = 0)
    {
        timer_.handler = handler;
        if (microseconds) setPeriod(microseconds);
    }
    void detachInterrupt() { timer_.handler = nullptr; }
    void start() { timer_.start(timer_.period); }
    void restart() { start(); }
    void stop() { timer_.stop(); }

private:
    standin::Timer timer_ = {};
};

STANDIN_SHARED TimerOne Timer1{};
