#include "pool.h"

#include <string.h>

#include "block.h"
#include "capacity.h"

/* The address sanitizer sees a pool as one object, unless it is told where each piece ends. */
#ifdef RB_SANITIZE
#include <sanitizer/asan_interface.h>
#define GUARD_CELLS 1u
#define FORBID(start, size) ASAN_POISON_MEMORY_REGION(start, size)
#define ALLOW(start, size) ASAN_UNPOISON_MEMORY_REGION(start, size)
#define UNCHECKED __attribute__((no_sanitize("address")))
#else
#define GUARD_CELLS 0u
#define FORBID(start, size) ((void)0)
#define ALLOW(start, size) ((void)0)
#define UNCHECKED
#endif

typedef union {
    void *pointer;
    uint32_t integer;
    float number;
} cell;

#define CELLS(floats) ((floats) / (sizeof(cell) / sizeof(float)))
#define MAIN_CELLS CELLS(RB_MEMORY_FLOATS)
#define SCRATCH_CELLS CELLS(RB_SCRATCH_FLOATS)

/* Fixed memory grows up from the bottom, and history down from the top. */
static cell main_pool[MAIN_CELLS];
static cell scratch_pool[SCRATCH_CELLS];
static size_t fixed_end, history_start, scratch_end;
static bool exhausted;

/* The cells that `size` takes, or 0 if that is more than `available`. */
static size_t cells_for(size_t size, size_t available)
{
    const size_t whole = size / sizeof(cell);
    const size_t extra = (size % sizeof(cell) != 0u || size == 0u ? 1u : 0u) + GUARD_CELLS;
    if (whole > available || extra > available - whole) {
        exhausted = true;
        return 0u;
    }
    return whole + extra;
}

static void *hand_out(cell *start, size_t size)
{
    ALLOW(start, size);
    return memset(start, 0, size);
}

void *rb_fixed(size_t size)
{
    const size_t cells = cells_for(size, history_start - fixed_end);
    fixed_end += cells;
    return cells == 0u ? NULL : hand_out(&main_pool[fixed_end - cells], size);
}

void *rb_history(size_t size)
{
    const size_t cells = cells_for(size, history_start - fixed_end);
    history_start -= cells;
    return cells == 0u ? NULL : hand_out(&main_pool[history_start], size);
}

void *rb_scratch(size_t size)
{
    const size_t cells = cells_for(size, SCRATCH_CELLS - scratch_end);
    scratch_end += cells;
    return cells == 0u ? NULL : hand_out(&scratch_pool[scratch_end - cells], size);
}

void rb_pool_free_all(void)
{
    fixed_end = 0u;
    history_start = MAIN_CELLS;
    exhausted = false;
    FORBID(main_pool, sizeof main_pool);
    rb_pool_free_scratch();
}

void rb_pool_free_scratch(void)
{
    scratch_end = 0u;
    FORBID(scratch_pool, sizeof scratch_pool);
}

UNCHECKED void rb_pool_clear_history(void)
{
    /* Volatile, or this becomes a memset, which the sanitizer would stop at the first guard. */
    volatile unsigned char *next = (unsigned char *)(main_pool + history_start);
    while (next != (unsigned char *)(main_pool + MAIN_CELLS)) {
        *next++ = 0u;
    }
}

bool rb_pool_exhausted(void)
{
    return exhausted;
}
