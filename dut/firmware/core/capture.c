#include "capture.h"

#include "chain.h"

#define QUEUE_MASK (RB_QUEUE_OCTETS - 1u)
/* In the queue, a frame's samples follow its length (2), first sample (4) and count (1). */
#define ENTRY_HEADER_OCTETS 7u

#if (RB_QUEUE_OCTETS & QUEUE_MASK) != 0 || RB_QUEUE_OCTETS > 32768u \
    || RB_QUEUE_OCTETS <= 2u * RB_LONGEST_FRAME_OCTETS
#error "RB_QUEUE_OCTETS must be a power of two, up to 32768, that holds two of the longest frames"
#endif

typedef struct {
    const float *source;
    uint16_t bits;
    uint16_t every;
    uint16_t phase;
    uint16_t wait;
} stream;

static stream streams[RB_MAX_STREAMS];
static uint16_t stream_count;

/* The interrupt alone moves `head`, and the main loop `tail`. Both run freely and wrap. */
static volatile rb_octet queue[RB_QUEUE_OCTETS];
static volatile uint16_t head, tail;

/* The main loop reads the totals only once `recording` is false and they have come to rest. */
static volatile bool recording;
static volatile struct {
    uint32_t samples;
    uint32_t dropped_frames;
    uint32_t overruns;
    uint32_t worst_cost;
    uint64_t cost;
} totals;

static bool sending;
static uint16_t capture_id;
static volatile uint32_t samples_wanted;
static uint16_t longest_entry;

static struct {
    bool dropped;
    uint16_t samples;
    uint16_t length;
    uint16_t spare_bits;
    uint32_t spare;
} frame;

void rb_capture_abandon(void)
{
    recording = false;
    sending = false;
}

void rb_capture_clear_streams(void)
{
    stream_count = 0u;
}

rb_status rb_capture_add_streams(rb_reader *command)
{
    while (command->left > 0u) {
        if (stream_count == RB_MAX_STREAMS) {
            return RB_OVER_LIMIT;
        }
        stream *added = &streams[stream_count];
        added->source = rb_chain_value(rb_read_u16(command));
        added->bits = rb_read_u8(command);
        added->every = rb_read_u16(command);
        added->phase = rb_read_u16(command);
        const bool decision = added->bits >= 1u && added->bits <= RB_MAX_DECISION_BITS;
        if (command->failed || added->source == NULL || added->phase >= added->every
            || !(decision || added->bits == RB_FLOAT_BITS)) {
            return RB_MALFORMED;
        }
        stream_count++;
    }
    return RB_OK;
}

void rb_capture_start(uint16_t id, uint32_t samples)
{
    for (uint16_t n = 0u; n < stream_count; n++) {
        streams[n].wait = streams[n].phase;
    }
    capture_id = id;
    samples_wanted = samples;
    longest_entry = (uint16_t)(ENTRY_HEADER_OCTETS + RB_FRAME_OCTETS + 2u * RB_MAX_CHANNELS
                               + 4u * stream_count);
    totals.samples = totals.dropped_frames = totals.overruns = totals.worst_cost = 0u;
    totals.cost = 0u;
    frame.samples = 0u;
    head = tail = 0u;
    sending = recording = true;
}

bool rb_capture_shorten(uint16_t id, uint32_t samples)
{
    if (!sending || id != capture_id) {
        return false;
    }
    if (samples < samples_wanted) {
        samples_wanted = samples;
    }
    return true;
}

static void store(uint16_t offset, uint32_t value, uint16_t octets)
{
    for (; octets > 0u; octets--, offset++, value >>= 8) {
        queue[(head + offset) & QUEUE_MASK] = (rb_octet)(value & 0xFFu);
    }
}

/* At most 16 bits. A dropped frame is measured but not stored, so that it ends where it would. */
static void pack(uint32_t value, uint16_t bits)
{
    frame.spare |= (value & ((UINT32_C(1) << bits) - 1u)) << frame.spare_bits;
    frame.spare_bits = (uint16_t)(frame.spare_bits + bits);
    const uint16_t octets = frame.spare_bits / 8u;
    if (!frame.dropped) {
        store((uint16_t)(ENTRY_HEADER_OCTETS + frame.length), frame.spare, octets);
    }
    frame.length = (uint16_t)(frame.length + octets);
    frame.spare >>= 8u * octets;
    frame.spare_bits %= 8u;
}

/* All ones stands for a value that is no label's index, which rounding it would hide. */
static uint16_t decision_code(float value, uint16_t bits)
{
    const uint16_t invalid = (uint16_t)((1u << bits) - 1u);
    if (value >= 0.0f && value < (float)invalid && (float)(uint16_t)value == value) {
        return (uint16_t)value;
    }
    return invalid;
}

static void pack_sample(const uint16_t *codes)
{
    for (uint16_t n = 0u, count = rb_chain_channel_count(); n < count; n++) {
        pack(codes[n], rb_port_board.adc_bits);
    }
    for (stream *next = streams; next != streams + stream_count; next++) {
        if (next->wait == 0u) {
            next->wait = next->every;
            if (next->bits == RB_FLOAT_BITS) {
                const uint32_t bits = rb_float_bits(*next->source);
                pack(bits, 16u);
                pack(bits >> 16, 16u);
            } else {
                pack(decision_code(*next->source, next->bits), next->bits);
            }
        }
        next->wait--;
    }
}

static void open_frame(void)
{
    frame.dropped = RB_QUEUE_OCTETS - (uint16_t)(head - tail) < longest_entry;
    frame.length = frame.spare_bits = 0u;
    frame.spare = 0u;
}

static void close_frame(void)
{
    pack(0u, 7u);
    if (frame.dropped) {
        totals.dropped_frames++;
    } else {
        store(0u, frame.length, 2u);
        store(2u, totals.samples - frame.samples, 4u);
        store(6u, frame.samples, 1u);
        head = (uint16_t)(head + ENTRY_HEADER_OCTETS + frame.length);
    }
    frame.samples = 0u;
}

void rb_capture_sample(const uint16_t *codes, uint32_t cost, bool overran)
{
    if (!recording) {
        return;
    }
    if (frame.samples++ == 0u) {
        open_frame();
    }
    pack_sample(codes);
    totals.overruns += overran ? 1u : 0u;
    totals.cost += cost;
    if (cost > totals.worst_cost) {
        totals.worst_cost = cost;
    }
    const bool last = ++totals.samples >= samples_wanted;
    if (last || frame.samples == RB_FRAME_SAMPLES || frame.length >= RB_FRAME_OCTETS) {
        close_frame();
    }
    recording = !last;
}

static void write_data(rb_writer *message)
{
    const uint16_t start = tail;
    const unsigned high = queue[(start + 1u) & QUEUE_MASK];
    const uint16_t size = (uint16_t)(ENTRY_HEADER_OCTETS + queue[start & QUEUE_MASK] + (high << 8));
    rb_write_u8(message, RB_DATA);
    rb_write_u16(message, capture_id);
    for (uint16_t offset = 2u; offset < size; offset++) {
        rb_write_u8(message, queue[(start + offset) & QUEUE_MASK]);
    }
    tail = (uint16_t)(start + size);
}

static void write_end(rb_writer *message)
{
    rb_write_u8(message, RB_END);
    rb_write_u16(message, capture_id);
    rb_write_u32(message, totals.samples);
    rb_write_u32(message, totals.dropped_frames);
    rb_write_u32(message, totals.overruns);
    rb_write_u32(message, totals.worst_cost);
    rb_write_u32(message, (uint32_t)(totals.cost & 0xFFFFFFFFu));
    rb_write_u32(message, (uint32_t)(totals.cost >> 32));
}

bool rb_capture_next_message(rb_writer *message)
{
    /* Read before the queue: the last frame may arrive between the two. */
    const bool complete = !recording;
    if (!sending) {
        return false;
    }
    if (head != tail) {
        write_data(message);
        return true;
    }
    if (complete) {
        write_end(message);
        sending = false;
    }
    return complete;
}
