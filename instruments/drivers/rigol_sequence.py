"""Rigol DG800, DG900 and DG2000, which burst as a DG1000Z does but play uploads as sequences.

Unverified: all take the commands of the DG2000's guide, need the DG1000Z's waits and use its port.
A unit that wants 14-bit codes reports an error for signed ones. The INSE filter holds each sample.
"""

from typing import ClassVar

import numpy as np

from instruments.drivers.generator import ON, Expected, Program
from instruments.drivers.levels import Wave
from instruments.drivers.link import Link
from instruments.drivers.rigol import Rigol

_SIGNED_CODES = (-32768, 32767)


class RigolSequence(Rigol):
    limits_by_model: ClassVar = {
        r"DG8[123]1": {"channels": 1},
        r"DG8[123]2": {},
        r"DG9[579]2|DG2(05|07|10)2": {"max_points": 16_000_000},
    }
    # The Pro models have another command set.
    limits_by_kin: ClassVar = {r"DG[89]\d1": {"channels": 1}, r"DG([89]|2\d)\d2": {}}
    max_points = 2_000_000

    def __init__(self, link: Link, identity: str) -> None:
        super().__init__(link, identity)
        self.warn(
            f"sources differ on the {self.model}'s DAC codes. Either kind stays within the safe "
            "range, but have relaybench doctor measure the levels before you trust a run"
        )

    def reset(self) -> None:
        super().reset()
        # Real units took signed codes, and the guide says 14 bits: believe a unit that objects.
        self.check_errors()
        self.send(":SOUR1:FUNC:SEQ ON")
        self.upload(1, np.array(_SIGNED_CODES * 4))
        self.code_range = _SIGNED_CODES
        if self.errors():
            self.code_range = Rigol.code_range
            self.upload(1, np.array(self.code_range * 4))
            self.check_errors()  # in case it objected to something else

    def load_wave(self, n: int, wave: Wave, sample_rate: float) -> None:
        settings = f":SOUR{n}:APPL:SEQ {sample_rate:.12g},{wave.amplitude:g},{wave.offset:g}"
        self.send(settings, f":SOUR{n}:FUNC:SEQ:FILT INSE")  # the filter with the sharpest edges
        self.upload(n, wave.codes(*self.code_range))
        self.send(settings)  # the end of an upload may switch to another function

    def confirm_wave(self, n: int, program: Program) -> None:
        expected: dict[str, Expected] = {
            f":SOUR{n}:FUNC:SEQ?": ON,
            f":SOUR{n}:FUNC:SEQ:SRAT?": program.sample_rate,
            f":SOUR{n}:FUNC:SEQ:FILT?": ("INSERT", "INSE"),
        }
        self.confirm(expected)
