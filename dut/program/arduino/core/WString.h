/* Arduino's String, without the C++ library, whose headers would double the time of a build. */
#pragma once
#include "Arduino.h"

class __FlashStringHelper;
#define FPSTR(text) (reinterpret_cast<const __FlashStringHelper *>(text))
#define F(text) FPSTR(text)

class String {
public:
    String(const char *text = "") { append(text, text ? strlen(text) : 0); }
    String(const char *text, unsigned length) { append(text, length); }
    String(const __FlashStringHelper *text) : String((const char *)text) {}
    String(const String &other) { append(other.text_, other.length_); }
    explicit String(char letter) { append(&letter, 1); }
    explicit String(int value, int base = DEC);
    explicit String(long value, int base = DEC);
    explicit String(long long value, int base = DEC);
    explicit String(unsigned value, int base = DEC) : String((unsigned long long)value, base) {}
    explicit String(unsigned long value, int base = DEC);
    explicit String(unsigned long long value, int base = DEC);
    explicit String(double value, int places = 2);
    ~String() { free(text_); }
    String &operator=(const String &other);
    String &operator=(const char *text) { return *this = String(text); }
    template <class T> String &operator=(const T &value) { return *this = String(value); }

    unsigned length() const { return length_; }
    bool isEmpty() const { return !length_; }
    bool reserve(unsigned) { return true; }
    void clear() { remove(0); }
    const char *c_str() const { return text_; }
    char *begin() const { return text_; }
    char *end() const { return text_ + length_; }
    explicit operator bool() const { return true; }
    char charAt(unsigned place) const { return text_[min(place, length_)]; }
    char operator[](unsigned place) const { return charAt(place); }
    char &operator[](unsigned place) { return text_[min(place, length_)]; }
    void setCharAt(unsigned place, char letter);
    void toCharArray(char *into, unsigned size, unsigned from = 0) const;
    void getBytes(byte *into, unsigned size) const { toCharArray((char *)into, size); }

    template <class T> String &operator+=(const T &value)
    {
        const String more(value);
        append(more.text_, more.length_);
        return *this;
    }
    template <class T> bool concat(const T &value) { return bool(*this += value); }

    int compareTo(const String &other) const { return strcmp(text_, other.text_); }
    bool equals(const String &other) const { return !compareTo(other); }
    bool equalsIgnoreCase(const String &other) const;
    bool startsWith(const String &start, unsigned from = 0) const;
    bool endsWith(const String &ending) const;
    int indexOf(const String &part, unsigned from = 0) const;
    int indexOf(char letter, unsigned from = 0) const { return indexOf(String(letter), from); }
    int lastIndexOf(const String &part, unsigned from = UINT_MAX) const;
    int lastIndexOf(char c, unsigned from = UINT_MAX) const { return lastIndexOf(String(c), from); }
    String substring(unsigned from, unsigned to = UINT_MAX) const;

    void replace(const String &part, const String &with);
    void replace(char letter, char with) { replace(String(letter), String(with)); }
    void remove(unsigned from, unsigned count = UINT_MAX);
    void toLowerCase();
    void toUpperCase();
    void trim();
    long toInt() const { return atol(text_); }
    float toFloat() const { return atof(text_); }
    double toDouble() const { return atof(text_); }

private:
    void append(const char *text, size_t length);
    char *text_ = nullptr;
    unsigned length_ = 0;
};

template <class T> String operator+(String text, const T &more) { return text += more; }
inline String operator+(const char *text, const String &more) { return String(text) += more; }
inline String operator+(char letter, const String &more) { return String(letter) += more; }
inline String operator+(int number, const String &more) { return String(number) += more; }
inline String operator+(double number, const String &more) { return String(number) += more; }
inline bool operator==(const String &a, const String &b) { return a.equals(b); }
inline bool operator!=(const String &a, const String &b) { return !a.equals(b); }
inline bool operator<(const String &a, const String &b) { return a.compareTo(b) < 0; }
inline bool operator>(const String &a, const String &b) { return a.compareTo(b) > 0; }
