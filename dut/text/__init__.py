"""A board that only prints."""

from dut.text.patterns import (
    Pattern as Pattern,
    Printed as Printed,
    what_was_printed as what_was_printed,
)
from dut.text.sparse import Boot as Boot, Order as Order, SparseRelay as SparseRelay
from dut.text.terminal import Terminal as Terminal
