/* The pipe of records.h, on stdin and stdout. */
#include <stdio.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#define AS_BINARY(stream) _setmode(_fileno(stream), _O_BINARY)
#else
#define AS_BINARY(stream) ((void)0)
#endif

#include "../virtual/records.h"

bool rb_pipe_read(unsigned char *octets, uint16_t count)
{
    AS_BINARY(stdin);
    return fread(octets, 1u, count, stdin) == count;
}

void rb_pipe_write(const unsigned char *octets, uint16_t count)
{
    AS_BINARY(stdout);
    fwrite(octets, 1u, count, stdout);
    fflush(stdout);
}
