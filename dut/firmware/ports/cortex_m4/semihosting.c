#include "semihosting.h"

#include <string.h>

#include "../virtual/records.h"

enum { SYS_OPEN = 0x01, SYS_WRITE0 = 0x04, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT = 0x18 };
enum { MODE_READ = 1, MODE_WRITE = 5 };
enum { RUN_TIME_ERROR = 0x20023, APPLICATION_EXIT = 0x20026 };

static uintptr_t input, output;

static uintptr_t call(uintptr_t operation, uintptr_t argument)
{
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static uintptr_t open_terminal(uintptr_t mode)
{
    static const char name[] = ":tt";
    const uintptr_t arguments[] = {(uintptr_t)name, mode, strlen(name)};
    return call(SYS_OPEN, (uintptr_t)arguments);
}

void rb_semihosting_open(void)
{
    input = open_terminal(MODE_READ);
    output = open_terminal(MODE_WRITE);
}

void rb_semihosting_exit(const char *complaint)
{
    if (complaint != NULL) {
        (void)call(SYS_WRITE0, (uintptr_t)complaint);
    }
    (void)call(SYS_EXIT, complaint == NULL ? APPLICATION_EXIT : RUN_TIME_ERROR);
}

/* Each call answers how many octets it has not moved. Moving none is the end of the pipe. */
static bool transfer(uintptr_t operation, uintptr_t file, const unsigned char *end, uintptr_t left)
{
    while (left > 0u) {
        const uintptr_t arguments[] = {file, (uintptr_t)(end - left), left};
        const uintptr_t remaining = call(operation, (uintptr_t)arguments);
        if (remaining >= left) {
            return false;
        }
        left = remaining;
    }
    return true;
}

bool rb_pipe_read(unsigned char *octets, uint16_t count)
{
    return transfer(SYS_READ, input, octets + count, count);
}

void rb_pipe_write(const unsigned char *octets, uint16_t count)
{
    if (!transfer(SYS_WRITE, output, octets + count, count)) {
        rb_semihosting_exit("the pipe to the PC is broken\n");
    }
}
