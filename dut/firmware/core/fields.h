/* Little-endian fields in a message, one octet at a time, whatever the size of a char. */
#ifndef RB_FIELDS_H
#define RB_FIELDS_H

#include "port.h"

/* Reading past the end, or a float that is not finite, gives 0 and sets `failed`. */
typedef struct {
    const rb_octet *next;
    uint16_t left;
    bool failed;
} rb_reader;

uint16_t rb_read_u8(rb_reader *reader);
uint16_t rb_read_u16(rb_reader *reader);
uint32_t rb_read_u32(rb_reader *reader);
float rb_read_float(rb_reader *reader);
/* `size` counts the terminating zero. */
void rb_read_text(rb_reader *reader, char *text, uint16_t size);
/* True if every octet was read, and no more. */
bool rb_read_all(const rb_reader *reader);

/* What does not fit in `capacity` is left out. */
typedef struct {
    rb_octet *octets;
    uint16_t length;
    uint16_t capacity;
} rb_writer;

void rb_write_u8(rb_writer *writer, uint16_t value);
void rb_write_u16(rb_writer *writer, uint16_t value);
void rb_write_u32(rb_writer *writer, uint32_t value);
void rb_write_text(rb_writer *writer, const char *text);

typedef union {
    float value;
    uint32_t bits;
} rb_float_word;

static inline uint32_t rb_float_bits(float value)
{
    rb_float_word word;
    word.value = value;
    return word.bits;
}

#endif
