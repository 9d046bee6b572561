/* Runs an ATmega1284P image under simavr, with 64 KB of RAM and GPIOR1 as stdin and stdout. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <simavr/sim_io.h>

#define GPIOR1 0x4A
#define LAST_RAM_ADDRESS 0xFFF0

static FILE *pins;

static uint8_t read_octet(avr_t *avr, avr_io_addr_t address, void *unused)
{
    fflush(pins);
    const int octet = getchar();
    if (octet == EOF) {
        exit(EXIT_SUCCESS);
    }
    return (uint8_t)octet;
}

static void write_octet(avr_t *avr, avr_io_addr_t address, uint8_t octet, void *unused)
{
    fputc(octet, pins);
}

int main(int count, char **arguments)
{
    /* simavr prints its own remarks to stdout. */
    pins = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    elf_firmware_t firmware = {0};
    avr_t *avr = avr_make_mcu_by_name("atmega1284p");
    if (count != 2 || elf_read_firmware(arguments[1], &firmware) != 0) {
        return EXIT_FAILURE;
    }
    avr->ramend = LAST_RAM_ADDRESS;
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_register_io_read(avr, GPIOR1, read_octet, NULL);
    avr_register_io_write(avr, GPIOR1, write_octet, NULL);
    while (avr_run(avr) == cpu_Running) {
    }
    return EXIT_FAILURE;
}
