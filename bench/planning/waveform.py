"""What is played for a case: a lead-in, the scenario, a fade-out and a timing marker."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bench.planning.plan import BOTH_WAYS, Plan
from dut import Channel
from reference import Samples
from scenarios import Case, InputError

# A Barker code matches itself at one delay only, whatever its sign, and no power waveform is like
# it. It comes after the scenario, so that it disturbs nothing that is judged.
_MARKER_CHIPS = (0, 1, 1, 1, -1, -1, 1, -1, 0)
_CHIPS_PER_CYCLE = 4
_MARKER_LEVEL = 0.5
_FADE_IN_CYCLES = 1
_FADE_OUT_CYCLES = 0.5
_OVERHANG_CYCLES = 0.1
_COARSE_POINTS = 150  # a cycle; with fewer, a stair is over 2 % of a sine's peak from the sine
_PEAK_RANGE = (1e-6, 1e9)  # squares of these are still far from the ends of float32


@dataclass(frozen=True)
class Waveform:
    """`codes` has a row for each wire: what an ideal ADC would read, less the wire's middle.

    `start` is the scenario time of its first point, and `marker` the point where that begins.
    """

    rate: float
    start: float
    codes: Samples
    marker: int
    channels: tuple[Channel, ...]

    @property
    def duration(self) -> float:
        return len(self.codes[0]) / self.rate


def lead_cycles(case: Case, least_seconds: float = 0.0) -> int:
    """The fade-in, and then long enough for every block to forget it."""
    memory = case.chain.memory / case.chain.sampling.samples_per_cycle
    return _FADE_IN_CYCLES + math.ceil(max(memory, least_seconds * case.frequency))


def cycles_from_zero(case: Case) -> float:
    marker = (len(_MARKER_CHIPS) + 1) / _CHIPS_PER_CYCLE
    body = case.duration * case.frequency + _OVERHANG_CYCLES
    return body + _FADE_OUT_CYCLES + marker + 0.1


def coarseness(plan: Plan) -> list[str]:
    """A warning, where the generator's memory leaves few points for each cycle."""
    if plan.points_per_cycle >= _COARSE_POINTS:
        return []
    return [
        f"the generator's memory holds only {plan.points_per_cycle} points a cycle of this case,"
        " which distorts the signal, and its harmonics most; a shorter case would be truer"
    ]


def synthesize(case: Case, plan: Plan) -> Waveform:
    """Raises InputError if a signal is past a fixed full scale: a stimulus is never clipped."""
    per_cycle = plan.points_per_cycle
    rate = per_cycle * case.frequency
    fade_in, fade_out = _FADE_IN_CYCLES * per_cycle, int(_FADE_OUT_CYCLES * per_cycle)
    end = math.ceil(case.duration * rate + _OVERHANG_CYCLES * per_cycle) + fade_out
    times = np.arange(-plan.lead_cycles * per_cycle, end) / rate
    sampled = case.stimulus.sample([s for s in plan.wires if s in case.stimulus.units], times)
    # An input that the scenario leaves out is held at zero: 0 V would be a full-scale signal.
    values = np.empty((len(plan.wires), len(times)))
    for row, signal in zip(values, plan.wires, strict=True):
        row[:] = sampled.get(signal, 0.0)
    values[:, :fade_in] *= _fade(fade_in)
    values[:, -fade_out:] *= _fade(fade_out)[::-1]

    peaks = np.maximum(values.max(axis=1), -values.min(axis=1))
    scales = _full_scales(case, plan, peaks.tolist())
    channels = tuple(
        Channel(signal, wire.adc_input, wire.middle, scale / wire.reach)
        for (signal, wire), scale in zip(plan.wires.items(), scales, strict=True)
    )
    values /= np.array(scales)[:, None]
    for (signal, wire), shares, scale in zip(plan.wires.items(), values, scales, strict=True):
        least, most = wire.span
        if (
            least,
            most,
        ) != BOTH_WAYS and not least - 1e-9 <= shares.min() <= shares.max() <= most + 1e-9:
            ends = " to ".join(f"{end:.4g}" for end in sorted((least * scale, most * scale)))
            reason = f"{signal} leaves the range of its input, {ends} {case.stimulus.units[signal]}"
            raise InputError(case.path, None, f"{case.id}: {reason}")
    if quiet := plan.quiet_cycles * per_cycle:
        values = np.pad(values, ((0, 0), (quiet, 0)))
    start = float(times[0]) - quiet / rate
    return Waveform(rate, start, with_marker(values, plan), values.shape[1], channels)


def full_scales_needed(case: Case, plan: Plan) -> dict[str, float]:
    """For each signal that the plan leaves free, the full scale that just holds it."""
    channels = synthesize(case, replace(plan, full_scale={})).channels
    return {
        signal: channel.units_per_code * wire.reach
        for (signal, wire), channel in zip(plan.wires.items(), channels, strict=True)
        if signal not in plan.full_scale
    }


def with_marker(shares: Samples, plan: Plan) -> Samples:
    """Rows in shares of full scale, as codes, each followed by the marker if an ADC shows it."""
    wires = plan.wires.values()
    # Every wire has the same shape, so it is of one sign on all if it must be on any.
    marker = _marker(plan.points_per_cycle, all(tuple(wire.span) == BOTH_WAYS for wire in wires))
    signs = [[(-1 if wire.span[1] < 1 else 1) * (plan.seen_by != "nobody")] for wire in wires]
    codes = np.concatenate([shares, marker * signs], axis=1)
    codes *= np.array([[wire.reach] for wire in wires], dtype=np.float64)
    return codes


def generator_volts(waveform: Waveform, plan: Plan) -> dict[tuple[int, int], Samples]:
    """By generator and channel, with each wire's known gain, offset and lag undone."""
    volts = {}
    for codes, wire in zip(waveform.codes, plan.wires.values(), strict=True):
        # Holding each point until the next delays the signal by half a point.
        advance = wire.lag * waveform.rate + (0.5 if wire.stairs else 0)
        out = _advanced(codes, advance) if advance else codes.copy()
        out += wire.middle
        out *= plan.volts_per_code
        out -= wire.offset
        out /= wire.gain
        volts[wire.generator, wire.channel] = out
    return volts


def _advanced(codes: Samples, points: float) -> Samples:
    """Straight between its points, and zero at both ends."""
    whole = math.floor(points)
    moved = codes.take(np.arange(whole, whole + len(codes) + 1), mode="clip")
    out = moved[1:] - moved[:-1]
    out *= points - whole
    out += moved[:-1]
    out[0] = out[-1] = 0
    return out


def _full_scales(case: Case, plan: Plan, peaks: list[float]) -> list[float]:
    units = [case.stimulus.units.get(signal, "") for signal in plan.wires]
    scales = []
    for signal, unit, peak in zip(plan.wires, units, peaks, strict=True):
        limit = min(plan.full_scale.get(signal, math.inf), _PEAK_RANGE[1])
        if not peak <= abs(limit) * (1 + 1e-9):
            reason = (
                f"{signal} reaches {peak:.4g} {unit}, past its full scale of {abs(limit):g} {unit}"
            )
            raise InputError(case.path, None, f"{case.id}: {reason}")
        # A signal that is nothing but rounding is not blown up to fill the range.
        largest_alike = max(p for p, u in zip(peaks, units, strict=True) if u == unit)
        filling = max(peak, 1e-3 * largest_alike) if largest_alike > _PEAK_RANGE[0] else 1.0
        scales.append(plan.full_scale.get(signal, filling))
    return scales


@cache
def _fade(points: int) -> Samples:
    return np.sin(np.linspace(0, np.pi / 2, points)) ** 2


@cache
def _marker(points_per_cycle: int, both_ways: bool) -> Samples:
    chip = points_per_cycle // _CHIPS_PER_CYCLE
    edge = np.hanning(chip)
    levels = np.repeat(np.maximum(_MARKER_CHIPS, -1 if both_ways else 0), chip) * _MARKER_LEVEL
    return np.convolve(levels, edge / edge.sum()).astype(np.float64)
