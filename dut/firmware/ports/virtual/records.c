#include "records.h"

#include <stddef.h>

enum { UART = 'U', SAMPLING = 'S', STOPPED = 'X', TRIP = 'T', DONE = 'D' };

#define HEADER_OCTETS 3u
#define REQUEST_OCTETS 16384u
#define ANSWER_OCTETS 4096u

/* A call to the pipe is slow under an emulator, so the answer is gathered first. */
static unsigned char answer[ANSWER_OCTETS];
static uint16_t answer_length;

/* The header of the answer's last record, if that is a UART record, which can still grow. */
static unsigned char *open_uart;

rb_request rb_records_request(rb_reader *body)
{
    static rb_octet octets[REQUEST_OCTETS];
    unsigned char header[HEADER_OCTETS];
    if (!rb_pipe_read(header, HEADER_OCTETS)) {
        return RB_REQUEST_NONE;
    }
    const uint16_t length = (uint16_t)(header[1] | (uint16_t)header[2] << 8);
    unsigned char *packed = (unsigned char *)octets;
    if (length > REQUEST_OCTETS || !rb_pipe_read(packed, length)) {
        return RB_REQUEST_NONE;
    }
    for (uint16_t n = length; sizeof(rb_octet) > 1u && n > 0u; n--) {
        octets[n - 1u] = packed[n - 1u];
    }
    *body = (rb_reader){octets, length, false};
    return (rb_request)header[0];
}

static void flush(void)
{
    rb_pipe_write(answer, answer_length);
    answer_length = 0u;
    open_uart = NULL;
}

/* Returns the record's header. There is room for at least one more octet after the record. */
static unsigned char *add_record(unsigned char kind, const uint32_t *numbers, uint16_t count)
{
    if (answer_length + HEADER_OCTETS + 4u * count >= ANSWER_OCTETS) {
        flush();
    }
    unsigned char *header = &answer[answer_length];
    answer[answer_length++] = kind;
    answer[answer_length++] = (unsigned char)(4u * count);
    answer[answer_length++] = 0u;
    for (uint16_t n = 0u; n < 4u * count; n++) {
        answer[answer_length++] = (unsigned char)(numbers[n / 4u] >> (8u * (n % 4u)));
    }
    open_uart = NULL;
    return header;
}

void rb_records_uart(rb_octet octet)
{
    if (open_uart == NULL || answer_length == ANSWER_OCTETS) {
        open_uart = add_record(UART, NULL, 0u);
    }
    answer[answer_length++] = (unsigned char)octet;
    if (++open_uart[1] == 0u) {
        open_uart[2]++;
    }
}

void rb_records_sampling(rb_rate rate, uint32_t capture_samples)
{
    (void)add_record(SAMPLING, (uint32_t[]){rate.clock_hz, rate.divider, capture_samples}, 3u);
}

void rb_records_stopped(void)
{
    (void)add_record(STOPPED, NULL, 0u);
}

void rb_records_trip(uint32_t ticks, bool tripped)
{
    (void)add_record(TRIP, (uint32_t[]){ticks, tripped}, 2u);
}

void rb_records_done(void)
{
    (void)add_record(DONE, NULL, 0u);
    flush();
}
