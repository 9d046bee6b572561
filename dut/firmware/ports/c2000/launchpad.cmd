/* CPU1 of a TMS320F28379D, booting from flash, for EABI. Sizes are in 16-bit words.
 * TI's own file gives all statics 2 K words, which is 1024 floats. */
--stack_size=0x1000
--entry_point=rb_entry

MEMORY
{
    RAM_CODE  : origin = 0x008000, length = 0x001000 /* LS0, LS1 */
    RAM_DATA  : origin = 0x009000, length = 0x001000 /* LS2, LS3 */
    /* The stack pointer has 16 bits. D0 and D1 stay empty above, to take an overflow. */
    RAM_STACK : origin = 0x00A000, length = 0x001000 /* LS4, LS5 */
    /* This and the flash end short, because the processor fetches ahead (an erratum). */
    RAM_BSS   : origin = 0x00C000, length = 0x00FFF8 /* GS0 to GS15 */
    ENTRY     : origin = 0x080000, length = 0x000002
    FLASH     : origin = 0x080008, length = 0x03FFE8
    RESET     : origin = 0x3FFFC0, length = 0x000002
}

SECTIONS
{
    rb_entry_branch : > ENTRY
    /* Flash is programmed 128 bits at a time, with their error-correcting code. */
    .text           : > FLASH, ALIGN(8)
    .const          : > FLASH, ALIGN(8)
    .switch         : > FLASH, ALIGN(8)
    .cinit          : > FLASH, ALIGN(8)
    .init_array     : > FLASH, ALIGN(8)
    .TI.ramfunc     : LOAD = FLASH, RUN = RAM_CODE, ALIGN(8),
                      LOAD_START(rb_ramfuncs_load), LOAD_SIZE(rb_ramfuncs_size),
                      RUN_START(rb_ramfuncs_run)
    .data           : > RAM_DATA
    .bss            : > RAM_BSS
    .stack          : > RAM_STACK, RUN_START(rb_stack)
    .reset          : > RESET, TYPE = DSECT
}
