"""A firmware image run on the PC."""

from dut.simulation.endpoints import PtyEndpoint as PtyEndpoint
from dut.simulation.fed import (
    UNLIMITED_BAUD as UNLIMITED_BAUD,
    FedBoard as FedBoard,
    Script as Script,
)
from dut.simulation.probe import Probe as Probe, Probed as Probed
from dut.simulation.process import (
    ADC_BITS as ADC_BITS,
    ADC_INPUTS as ADC_INPUTS,
    FirmwareDied as FirmwareDied,
)
