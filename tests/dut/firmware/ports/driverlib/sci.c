/* SCI-A with its FIFOs and baud divider, and the line to the PC. */
#include "model.h"

#define FIFO_OCTETS 16u
#define BITS_AN_OCTET 10u
#define GREETING_OCTETS 12u
#define ENTER_SCI(base) ENTER(base, SCIA_BASE, SYSCTL_PERIPH_CLK_SCIA)

typedef struct {
    uint16_t octets[FIFO_OCTETS];
    uint16_t held, level;
    bool flag, enabled, asserted;
} fifo;

static fifo rx = {.level = 31u}, tx;
static uint32_t pc_baud, baud;
static bool fifos_on, module_on, error, overflow;
static rb_reader from_pc;
static uint16_t shifting;
static uint64_t arrival = NEVER, departure = NEVER, last_octet;
static uint64_t handler_cycles; /* of the receive handler, since the last octet came */
static uint32_t long_commands;
static uint16_t spoilt_octet; /* counted from the end of the command, or 0 */

static uint64_t octet_time(uint32_t rate)
{
    return (uint64_t)CYCLES_A_SECOND * BITS_AN_OCTET / rate;
}

static uint32_t pc_stop_bits(void)
{
    return fault("DOUBLE_TWO_STOP_BITS") ? 2u : 1u;
}

static uint64_t pc_octet_time(void)
{
    return octet_time(pc_baud) * (BITS_AN_OCTET - 1u + pc_stop_bits()) / BITS_AN_OCTET;
}

void serial_note_handler(uint64_t cycles)
{
    handler_cycles = cycles;
}

/* TI's SPRUIY4B, of a sibling chip: the interrupt comes 7/8 into the first stop bit, and the
 * receiver misses a start bit that begins before the handler has ended. */
static bool start_bit_was_missed(void)
{
    const uint64_t eighths = 8u * pc_stop_bits() - 7u;
    return fault("DOUBLE_SIBLING_RECEIVER")
           && handler_cycles * 8u * pc_baud > eighths * CYCLES_A_SECOND;
}

static bool rates_agree(void)
{
    return baud > 0.98 * pc_baud && baud < 1.02 * pc_baud;
}

static bool rx_is_held_low(void)
{
    return now < (uint64_t)fault("DOUBLE_RX_LOW_MILLISECONDS") * MILLISECOND;
}

static uint16_t pop(fifo *queue)
{
    const uint16_t octet = queue->octets[0];
    memmove(queue->octets, queue->octets + 1, --queue->held * sizeof octet);
    return octet;
}

/* The PIE sees only a rising edge, so a flag that is never cleared interrupts once. */
static void signal_edge(fifo *queue, bool condition, uint32_t number)
{
    queue->flag |= fifos_on && condition;
    if (queue->flag && queue->enabled && !queue->asserted) {
        raise_interrupt(number);
    }
    queue->asserted = queue->flag && queue->enabled;
}

static void update(void)
{
    if (departure == NEVER && tx.held > 0u) {
        shifting = pop(&tx);
        departure = now + octet_time(baud);
    }
    signal_edge(&rx, rx.held >= rx.level, INT_SCIA_RX);
    signal_edge(&tx, tx.held <= tx.level, INT_SCIA_TX);
}

void serial_connect(uint32_t rate)
{
    pc_baud = rate;
}

void serial_feed(const rb_reader *octets)
{
    from_pc = *octets;
    arrival = now + pc_octet_time();
    handler_cycles = 0u;
    const bool spoilt = from_pc.left > GREETING_OCTETS
                        && long_commands++ < fault("DOUBLE_SPOILT_COMMANDS");
    spoilt_octet = spoilt ? from_pc.left / 2u : 0u;
}

uint64_t serial_quiet_since(void)
{
    return serial_due() == NEVER ? last_octet : now;
}

uint64_t serial_due(void)
{
    return arrival < departure ? arrival : departure;
}

/* A slower sender's zero is a break, and a faster sender's octets blur into a few wrong ones. */
static void arrive(uint16_t octet)
{
    const bool misframed = start_bit_was_missed() || (spoilt_octet && from_pc.left == spoilt_octet);
    handler_cycles = 0u;
    if (!module_on || error || rx_is_held_low() || !is_routed(GPIO_43_SCIRXDA)) {
        return;
    }
    if (misframed || (!rates_agree() && pc_baud < baud)) {
        error = true;
    } else if (rx.held == (fifos_on ? FIFO_OCTETS : 1u)) {
        overflow = true;
        note("overflow", 1u);
    } else if (rates_agree() || from_pc.left % 8u == 0u) {
        rx.octets[rx.held++] = rates_agree() ? octet : 0xF8u;
    }
}

void serial_act(void)
{
    if (arrival <= now) {
        arrive(rb_read_u8(&from_pc));
        arrival = from_pc.left > 0u ? now + pc_octet_time() : NEVER;
    } else {
        if (is_routed(GPIO_42_SCITXDA)) {
            rb_records_uart((rb_octet)(rates_agree() ? shifting : 0xF8u));
        }
        departure = NEVER;
    }
    last_octet = now;
    update();
}

void SCI_setConfig(uint32_t base, uint32_t lspclk, uint32_t wanted, uint32_t config)
{
    ENTER_SCI(base);
    REQUIRE(config == (SCI_CONFIG_WLEN_8 | SCI_CONFIG_STOP_ONE | SCI_CONFIG_PAR_NONE), "not 8N1");
    REQUIRE(is_routed(GPIO_42_SCITXDA) && is_routed(GPIO_43_SCIRXDA), "not the LaunchPad's pins");
    baud = low_speed_clock() / (8u * (lspclk / (8u * wanted)));
    REQUIRE(baud < 1.02 * wanted && baud > 0.98 * wanted, "the baud rate is over 2 % off");
    note("baud", baud);
    fifos_on = false;
    module_on = true;
    last_octet = now;
}

void SCI_resetChannels(uint32_t base)
{
    ENTER_SCI(base);
    departure = NEVER;
}

void SCI_resetRxFIFO(uint32_t base)
{
    ENTER_SCI(base);
    rx.held = 0u;
}

void SCI_resetTxFIFO(uint32_t base)
{
    ENTER_SCI(base);
    tx.held = 0u;
}

void SCI_enableFIFO(uint32_t base)
{
    ENTER_SCI(base);
    fifos_on = true;
    update();
}

void SCI_enableModule(uint32_t base)
{
    ENTER_SCI(base);
    REQUIRE(baud != 0u, "it has not been configured");
    module_on = true;
}

void SCI_performSoftwareReset(uint32_t base)
{
    ENTER_SCI(base);
    error = false;
}

void SCI_setFIFOInterruptLevel(uint32_t base, SCI_TxFIFOLevel tx_level, SCI_RxFIFOLevel rx_level)
{
    ENTER_SCI(base);
    tx.level = tx_level;
    rx.level = rx_level;
    update();
}

void SCI_enableInterrupt(uint32_t base, uint32_t flags)
{
    ENTER_SCI(base);
    REQUIRE(!in_sample_interrupt(), "the sample path touches the serial line");
    REQUIRE(fifos_on, "the FIFOs are off");
    rx.enabled |= (flags & SCI_INT_RXFF) != 0u;
    tx.enabled |= (flags & SCI_INT_TXFF) != 0u;
    update();
}

void SCI_disableInterrupt(uint32_t base, uint32_t flags)
{
    ENTER_SCI(base);
    rx.enabled &= (flags & SCI_INT_RXFF) == 0u;
    tx.enabled &= (flags & SCI_INT_TXFF) == 0u;
    update();
}

void SCI_clearInterruptStatus(uint32_t base, uint32_t flags)
{
    ENTER_SCI(base);
    if (flags & SCI_INT_RXFF) {
        rx.flag = rx.asserted = false;
    }
    if (flags & SCI_INT_TXFF) {
        tx.flag = tx.asserted = false;
    }
    update();
}

SCI_TxFIFOLevel SCI_getTxFIFOStatus(uint32_t base)
{
    ENTER_SCI(base);
    REQUIRE(!in_sample_interrupt(), "the sample path touches the serial line");
    return (SCI_TxFIFOLevel)tx.held;
}

SCI_RxFIFOLevel SCI_getRxFIFOStatus(uint32_t base)
{
    ENTER_SCI(base);
    return (SCI_RxFIFOLevel)rx.held;
}

void SCI_writeCharNonBlocking(uint32_t base, uint16_t octet)
{
    ENTER_SCI(base);
    REQUIRE(fifos_on && tx.held < FIFO_OCTETS, "the FIFO is full, or off");
    REQUIRE(octet <= 0xFFu, "only the low 8 bits would be sent");
    tx.octets[tx.held++] = octet;
    update();
}

uint16_t SCI_readCharNonBlocking(uint32_t base)
{
    ENTER_SCI(base);
    REQUIRE(rx.held > 0u, "the FIFO is empty");
    return pop(&rx);
}

/* The port asks this once each time that its main loop has run out of work. */
uint16_t SCI_getRxStatus(uint32_t base)
{
    ENTER_SCI(base);
    idle();
    error |= rx_is_held_low();
    return error ? SCI_RXSTATUS_ERROR : 0u;
}

bool SCI_getOverflowStatus(uint32_t base)
{
    ENTER_SCI(base);
    return overflow;
}

void SCI_clearOverflowStatus(uint32_t base)
{
    ENTER_SCI(base);
    overflow = false;
}
