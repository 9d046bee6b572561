/* An EEPROM that is blank at the start of each shot. */
#pragma once
#include "Arduino.h"

class EEPROMClass {
public:
    bool begin(size_t = 0) { return true; }
    bool commit() { return true; }
    void end() {}
    uint16_t length() { return SIZE; }
    uint8_t read(int place) { return ~flipped_[place % SIZE]; }
    void write(int place, uint8_t value)
    {
        flipped_[place % SIZE] = ~value;
        standin::pass(WRITE_TIME);
    }
    void update(int place, uint8_t value)
    {
        if (read(place) != value) write(place, value);
    }
    template <class T> T &get(int place, T &value)
    {
        for (size_t n = 0; n < sizeof value; n++) ((uint8_t *)&value)[n] = read(place + n);
        return value;
    }
    template <class T> const T &put(int place, const T &value)
    {
        for (size_t n = 0; n < sizeof value; n++) update(place + n, ((const uint8_t *)&value)[n]);
        return value;
    }

private:
#ifdef ARDUINO_ARCH_AVR
    static constexpr unsigned SIZE = 1024, WRITE_TIME = 3300 * standin::US;
#else
    static constexpr unsigned SIZE = 4096, WRITE_TIME = standin::US;
#endif
    uint8_t flipped_[SIZE] = {}; /* blank is 0xff */
};

STANDIN_SHARED EEPROMClass EEPROM{};
