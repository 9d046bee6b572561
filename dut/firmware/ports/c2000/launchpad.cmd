/* CPU1 of a TMS320F28379D, booting from flash, for EABI. Sizes are in 16-bit words.
 * TI's own file gives all statics 2 K words, which is 1024 floats. */
--stack_size=0xc00
--entry_point=rb_entry
/* "No matching section": a function that is named below may have been inlined. */
--diag_suppress=10068

MEMORY
{
    RAM_DATA  : origin = 0x000400, length = 0x0003F8 /* M1 */
    RAM_CODE  : origin = 0x008000, length = 0x003000 /* LS0 to LS5 */
    /* The stack pointer has 16 bits. The upper half of D1 stays empty, to take an overflow. */
    RAM_STACK : origin = 0x00B000, length = 0x000C00 /* D0, D1 */
    /* This and the flash end short, because the processor fetches ahead (an erratum). */
    RAM_BSS   : origin = 0x00C000, length = 0x00FFF8 /* GS0 to GS15 */
    ENTRY     : origin = 0x080000, length = 0x000002
    FLASH     : origin = 0x080008, length = 0x03FFE8
    RESET     : origin = 0x3FFFC0, length = 0x000002
}

SECTIONS
{
    rb_entry_branch : > ENTRY
    /* Flash has three wait states, so all that runs in an interrupt is copied to RAM. This comes
     * before .text, which takes what is left. Nothing here may be called before the copy. */
    .TI.ramfunc     :
    {
        *(.TI.ramfunc)
        *(.text:*_step)
        *(.text:add_to_batch) *(.text:advance) *(.text:anchor) *(.text:answer) *(.text:close_frame)
        *(.text:conversions_ended) *(.text:correct) *(.text:decide) *(.text:decision_code)
        *(.text:degrees) *(.text:delayed) *(.text:differentiate) *(.text:gather) *(.text:largest)
        *(.text:measure) *(.text:octant_degrees) *(.text:octets_came) *(.text:open_frame)
        *(.text:pack) *(.text:pack_sample) *(.text:put) *(.text:rb_capture_sample)
        *(.text:rb_chain_advance) *(.text:rb_chain_channel_count) *(.text:rb_chain_scale)
        *(.text:rb_cycles_since) *(.text:rb_degrees) *(.text:rb_dot) *(.text:rb_dot_of_four)
        *(.text:rb_dot_pair) *(.text:rb_exchange) *(.text:rb_fir_apply) *(.text:rb_float_bits)
        *(.text:rb_follow_pair) *(.text:rb_fourier_rms) *(.text:rb_fourier_slide) *(.text:rb_growth)
        *(.text:rb_is_set) *(.text:rb_larger) *(.text:rb_phasor_taps_apply) *(.text:rb_port_cost)
        *(.text:rb_port_trip) *(.text:rb_relay_sample) *(.text:rb_ring_back) *(.text:rb_smaller)
        *(.text:rb_timer_delay) *(.text:rb_timer_hold) *(.text:rb_times) *(.text:rb_turn_back)
        *(.text:rb_window_push) *(.text:rb_write_phasor) *(.text:rb_write_without_decay)
        *(.text:recur) *(.text:report) *(.text:residual) *(.text:store) *(.text:take)
        *(.text:transform) *(.text:transmitter_has_room)
        --library=rts2800_fpu32_eabi.lib<fs_div28.asm.obj e_sqrtf.c.obj e_powf.c.obj>(.text)
    } LOAD = FLASH, RUN = RAM_CODE, ALIGN(8),
      LOAD_START(rb_ramfuncs_load), LOAD_SIZE(rb_ramfuncs_size), RUN_START(rb_ramfuncs_run)
    /* Flash is programmed 128 bits at a time, with their error-correcting code. */
    .text           : > FLASH, ALIGN(8)
    .const          : > FLASH, ALIGN(8)
    .switch         : > FLASH, ALIGN(8)
    .cinit          : > FLASH, ALIGN(8)
    .init_array     : > FLASH, ALIGN(8)
    .data           : > RAM_DATA | RAM_BSS
    .bss            : > RAM_BSS
    .stack          : > RAM_STACK, RUN_START(rb_stack)
    .reset          : > RESET, TYPE = DSECT
}
