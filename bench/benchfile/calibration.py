"""Each wire's measured gain, offset and skew, as stored beside the bench file."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from bench.benchfile.schema import BenchFile, Connection
from scenarios.parsing import Count, Ratio, Seconds, Section, Text, Volts, read_document

FORMAT = 1


class WireCalibration(Connection):
    """The pin sees gain * (what the bench file's front end would give) + offset, `skew` late."""

    gain: Annotated[Ratio, Field(ge=0.8, le=1.2)]
    offset: Annotated[Volts, Field(ge=-0.5, le=0.5)]
    skew: Annotated[Seconds, Field(ge=-1e-3, le=1e-3)]


class Calibration(Section):
    """`generators` has the identity of each unit that it was measured with."""

    format: Annotated[Count, Field(le=FORMAT)] = FORMAT
    date: Text
    generators: tuple[Text, ...]
    board: Text
    wires: tuple[WireCalibration, ...]

    def correct(
        self, connection: Connection, gain: float, offset: float
    ) -> tuple[float, float, float]:
        """A wire's true gain, offset and lag, from its nominal gain and offset."""
        place = (connection.generator, connection.channel, connection.input)
        for wire in self.wires:
            if (wire.generator, wire.channel, wire.input) == place:
                return wire.gain * gain, wire.gain * offset + wire.offset, wire.skew
        return gain, offset, 0.0


def load_calibration(bench: BenchFile) -> Calibration | None:
    """None if the bench has never been calibrated."""
    if bench.calibration is None or not Path(bench.calibration).exists():
        return None
    return read_document(Path(bench.calibration), Calibration)
