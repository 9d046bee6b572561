/* A port that the bench does not hear. It has no buffer, so writing waits for the wire. */
#pragma once
#include "Arduino.h"

class SoftwareSerial : public HardwareSerial {
public:
    template <class... Pins> SoftwareSerial(Pins...) : HardwareSerial(-1, 1) {}
    bool listen() { return true; }
};
