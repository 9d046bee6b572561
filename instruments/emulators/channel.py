"""One output of a generator: its settings, and the volts that they really give."""

import math
import time
import weakref
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

F = NDArray[np.float64]

SOURCE_OHMS = 50.0
_MOST_CYCLES_SHOWN = 100
_SUM_SHARE = 0.5
_DECIMALS = 9  # of a volt, so that a level set exactly on a limit is not past it by float rounding
_TURN = np.arange(1000) / 1000
DEFAULT_ARB = 2 * _TURN**2 - 1


@dataclass(frozen=True)
class OutputState:
    """What a high-impedance load sees.

    `volts` is one play. If `repeats`, it plays end to end for ever: now if the mode is
    "free_running", and from the trigger if it is "armed". Until then the output is at `rest`.
    """

    on: bool
    volts: F
    sample_rate: float
    rest: float
    stairs: bool
    mode: Literal["armed", "free_running", "off"]
    repeats: bool = False


class _Scaled(NamedTuple):
    """Volts that were worked out, which are shared for as long as someone else holds them."""

    shape: weakref.ref[F]
    levels: tuple[float, float]
    volts: weakref.ref[F]


@dataclass
class Channel:
    """The defaults are those of power-on. Levels are open-circuit volts, whatever the load."""

    number: int
    on: bool = False
    load: float = SOURCE_OHMS
    amplitude: float = 0.2
    offset: float = 0.0
    unit: str = "VPP"
    inverted: bool = False
    limited: bool = False
    limit_low: float = -10.0
    limit_high: float = 10.0
    function: str = "SIN"
    frequency: float = 1000.0
    phase: float = 0.0
    duty: float = 50.0
    symmetry: float = 100.0
    arb: F = field(default_factory=lambda: DEFAULT_ARB)  # from −1 to 1
    arb_name: str = ""
    by_sample_rate: bool = False  # the arb is timed by `sample_rate`, not by `frequency`
    sample_rate: float = 40_000.0
    interpolation: str = "OFF"
    # "AM" and "SUM" change the volts, "COMBINE" adds the other channel and "TRACK" copies it.
    effects: set[str] = field(default_factory=set)
    burst: bool = False
    burst_mode: str = "triggered"
    cycles: float = 1.0
    burst_phase: float = 0.0
    idle: float | None = None  # from −1 to 1; None is the first point
    source: str = "timer"
    slope: str = "POS"
    trigger_out: str = "OFF"
    aligned: bool = False
    busy_until: float = 0.0
    on_since: float = 0.0
    _latest: "_Scaled | None" = field(default=None, repr=False, compare=False)

    @property
    def shown(self) -> float:
        """Displayed volts for each open-circuit volt: the load setting only changes arithmetic."""
        return 1.0 if math.isinf(self.load) else self.load / (self.load + SOURCE_OHMS)

    @property
    def waits(self) -> bool:
        return self.burst and self.burst_mode != "gated" and self.source != "timer"

    @property
    def endless(self) -> bool:
        return self.burst_mode == "endless" or math.isinf(self.cycles)

    @property
    def busy(self) -> bool:
        return self.busy_until > time.monotonic()

    @property
    def shape(self) -> F:
        if self.function == "ARB":
            return self.arb
        turn = (_TURN + self.phase / 360) % 1
        if self.function == "SQU":
            return np.where(turn < self.duty / 100, 1.0, -1.0)
        if self.function == "RAMP":
            top = self.symmetry / 100
            return np.interp((turn + top / 2) % 1, [0, top, 1], [-1, 1, -1])
        return np.sin(2 * np.pi * turn) if self.function == "SIN" else 0 * turn

    @property
    def rate(self) -> float:
        if self.function == "ARB" and self.by_sample_rate:
            return self.sample_rate
        return self.frequency * len(self.shape)

    def set_effect(self, name: str, on: bool) -> None:
        (self.effects.add if on else self.effects.discard)(name)

    def start(self) -> bool:
        """Begin a burst. A trigger is lost on a channel that is not waiting, or still playing."""
        if not self.waits or self.busy:
            return False
        seconds = math.inf if self.endless else self.cycles * len(self.shape) / self.rate
        self.busy_until = time.monotonic() + seconds
        return True

    def state(self, other: "Channel") -> OutputState:
        """What this output gives, where `other` is the unit's other channel."""
        if not self.on:
            return OutputState(False, np.zeros(1), self.rate, 0.0, True, "off")
        played = other if "TRACK" in self.effects else self
        shape = played._play()
        volts, rest = played._volts(shape), played._rest(shape)
        if "COMBINE" in self.effects:
            added = other._volts(other.shape)
            volts, rest = volts + np.resize(added, len(volts)), rest + added[0]
        running = not played.waits or (played.endless and played.busy)
        return OutputState(
            on=True,
            volts=volts,
            sample_rate=played.rate,
            rest=float(rest),
            stairs=played.interpolation == "OFF",
            mode="free_running" if running else "armed",
            repeats=running or played.endless,
        )

    def extremes(self, other: "Channel") -> tuple[float, float]:
        """The lowest and highest volts of `state`, with the output on."""
        if self.effects:
            state = self.state(other)
            levels = [float(state.volts.min()), float(state.volts.max()), state.rest]
        else:
            shape = self._play()
            levels = [self._level(shape.min()), self._level(shape.max()), self._rest(shape)]
        return min(levels), max(levels)

    def _play(self) -> F:
        shape = self.shape
        if self.burst:
            if self.burst_phase:
                shape = np.roll(shape, -round(self.burst_phase / 360 * len(shape)))
            if not self.endless and self.cycles > 1:
                shape = np.tile(shape, min(int(self.cycles), _MOST_CYCLES_SHOWN))
        elif self.number > 1 and not self.aligned:
            shape = np.roll(shape, len(shape) // 3)  # free-running channels start when they like
        if self.effects & {"AM", "SUM"}:
            tone = np.sin(np.linspace(0, 14 * np.pi, len(shape)))
            if "AM" in self.effects:
                shape = shape * (1 + tone) / 2
            if "SUM" in self.effects:
                shape = shape + _SUM_SHARE * tone
        return shape

    @property
    def _peak(self) -> float:
        return self.amplitude / (-2 if self.inverted else 2)

    def _rest(self, shape: F) -> float:
        return self._level(shape[0] if self.idle is None else self.idle)

    def _level(self, point: float) -> float:
        return float(np.round(self.offset + self._peak * point, _DECIMALS))

    def _volts(self, shape: F) -> F:
        latest, levels = self._latest, (self.offset, self._peak)
        same = latest and latest.shape() is shape and latest.levels == levels
        if latest and same and (volts := latest.volts()) is not None:
            return volts
        volts = self._peak * shape
        volts += self.offset
        volts.round(_DECIMALS, out=volts)
        volts.flags.writeable = False
        self._latest = _Scaled(weakref.ref(shape), levels, weakref.ref(volts))
        return volts
