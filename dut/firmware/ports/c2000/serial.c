/* SCI-A, which reaches the PC through the board's USB bridge. Interrupts move octets between its
 * 16-octet FIFOs and two rings, so neither a long sample nor a long command can lose any.
 *
 * TI's manual for a sibling chip (SPRUIY4B, SCI interrupts) gives the receive handler an eighth of
 * a bit to end in: 25 cycles at 1 Mbaud, which is too few. A second stop bit from the PC makes that
 * 225. Whether this chip has the same limit is not known. */
#include "launchpad.h"

#include "capacity.h"
#include "relay.h"

#define TX_PIN 42u
#define RX_PIN 43u
#define FAST_BAUD UINT32_C(1000000)
#define SLOW_BAUD UINT32_C(115200)

/* The bridge can hold RX low while it starts, and the receiver would take that for a break. */
#define OPENING_DELAY RB_MILLISECONDS(250u)

/* The PC repeats its greeting every 250 ms. When two in a row have drawn no answer, it must be
 * using the other baud rate. */
#define ANSWER_TIME RB_MILLISECONDS(150u)
#define MISSES_TO_SWITCH 2u

#define FIFO_OCTETS 16u
#define RING_OCTETS 1024u /* a power of two */

#if RING_OCTETS < RB_COMMAND_OCTETS + RB_COMMAND_OCTETS / 254u + 8u
#error "a ring must hold the longest command, with its framing"
#endif

/* One side alone moves `head`, and the other `tail`. Both run freely and wrap. */
typedef struct {
    volatile rb_octet octets[RING_OCTETS];
    volatile uint16_t head, tail;
} ring;

static ring incoming, outgoing;
static uint32_t baud; /* 0 until the line is opened */
static uint32_t prepared_at, heard_at;
static volatile bool heard;
static bool answer_is_due;
static uint16_t misses;

static bool put(ring *queue, rb_octet octet)
{
    if ((uint16_t)(queue->head - queue->tail) == RING_OCTETS) {
        return false;
    }
    queue->octets[queue->head % RING_OCTETS] = octet;
    queue->head++;
    return true;
}

static bool take(ring *queue, rb_octet *octet)
{
    if (queue->head == queue->tail) {
        return false;
    }
    *octet = queue->octets[queue->tail % RING_OCTETS];
    queue->tail++;
    return true;
}

static __interrupt void octets_came(void)
{
    for (uint16_t left = (uint16_t)SCI_getRxFIFOStatus(SCIA_BASE); left > 0u; left--) {
        (void)put(&incoming, (rb_octet)(SCI_readCharNonBlocking(SCIA_BASE) & 0xFFu));
    }
    heard = true;
    SCI_clearInterruptStatus(SCIA_BASE, SCI_INT_RXFF);
    Interrupt_clearACKGroup(INTERRUPT_ACK_GROUP9);
}

static __interrupt void transmitter_has_room(void)
{
    for (uint16_t held = (uint16_t)SCI_getTxFIFOStatus(SCIA_BASE); held < FIFO_OCTETS; held++) {
        rb_octet octet;
        if (!take(&outgoing, &octet)) {
            SCI_disableInterrupt(SCIA_BASE, SCI_INT_TXFF);
            break;
        }
        SCI_writeCharNonBlocking(SCIA_BASE, octet);
    }
    SCI_clearInterruptStatus(SCIA_BASE, SCI_INT_TXFF);
    Interrupt_clearACKGroup(INTERRUPT_ACK_GROUP9);
}

void rb_serial_prepare(void)
{
    SysCtl_enablePeripheral(SYSCTL_PERIPH_CLK_SCIA);
    GPIO_setPadConfig(RX_PIN, GPIO_PIN_TYPE_PULLUP);
    GPIO_setQualificationMode(RX_PIN, GPIO_QUAL_ASYNC);
    GPIO_setQualificationMode(TX_PIN, GPIO_QUAL_ASYNC);
    GPIO_setPinConfig(GPIO_43_SCIRXDA);
    GPIO_setPinConfig(GPIO_42_SCITXDA);
    Interrupt_register(INT_SCIA_RX, octets_came);
    Interrupt_register(INT_SCIA_TX, transmitter_has_room);
    Interrupt_enable(INT_SCIA_RX);
    Interrupt_enable(INT_SCIA_TX);
    prepared_at = rb_port_cost();
}

/* SCI_setConfig switches the FIFOs off, so a new baud rate takes the whole sequence. */
static void open_line(uint32_t new_baud)
{
    baud = new_baud;
    SCI_disableInterrupt(SCIA_BASE, SCI_INT_RXFF | SCI_INT_TXFF);
    SCI_setConfig(SCIA_BASE, SysCtl_getLowSpeedClock(RB_CRYSTAL_HZ), baud,
                  SCI_CONFIG_WLEN_8 | SCI_CONFIG_STOP_ONE | SCI_CONFIG_PAR_NONE);
    SCI_resetChannels(SCIA_BASE);
    SCI_resetRxFIFO(SCIA_BASE);
    SCI_resetTxFIFO(SCIA_BASE);
    SCI_enableFIFO(SCIA_BASE);
    SCI_setFIFOInterruptLevel(SCIA_BASE, SCI_FIFO_TX4, SCI_FIFO_RX1);
    SCI_enableModule(SCIA_BASE);
    SCI_performSoftwareReset(SCIA_BASE);
    SCI_clearInterruptStatus(SCIA_BASE, SCI_INT_RXFF | SCI_INT_TXFF);
    SCI_enableInterrupt(SCIA_BASE, SCI_INT_RXFF);
}

static void count_error(void)
{
    rb_health.receive_errors++;
    rb_relay_receive_error();
}

/* After a break, the receiver stays dead until it is reset. */
static void clear_errors(void)
{
    if ((SCI_getRxStatus(SCIA_BASE) & SCI_RXSTATUS_ERROR) != 0u) {
        SCI_performSoftwareReset(SCIA_BASE);
        count_error();
        heard = true;
    }
    if (SCI_getOverflowStatus(SCIA_BASE)) {
        SCI_clearOverflowStatus(SCIA_BASE);
        count_error();
    }
}

static void find_baud_rate(void)
{
    if (heard && !answer_is_due) {
        answer_is_due = true;
        heard_at = rb_port_cost();
    } else if (answer_is_due && rb_cycles_since(heard_at) > ANSWER_TIME) {
        heard = answer_is_due = false;
        if (++misses == MISSES_TO_SWITCH) {
            misses = 0u;
            open_line(baud == FAST_BAUD ? SLOW_BAUD : FAST_BAUD);
        }
    }
}

void rb_serial_tend(void)
{
    if (baud != 0u) {
        clear_errors();
        find_baud_rate();
    } else if (rb_cycles_since(prepared_at) > OPENING_DELAY) {
        open_line(FAST_BAUD);
    }
}

bool rb_port_receive(rb_octet *octet)
{
    return take(&incoming, octet);
}

bool rb_port_send(rb_octet octet)
{
    if (baud == 0u || !put(&outgoing, octet)) {
        return false;
    }
    SCI_enableInterrupt(SCIA_BASE, SCI_INT_TXFF);
    heard = answer_is_due = false;
    misses = 0u;
    return true;
}
