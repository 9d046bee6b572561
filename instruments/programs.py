"""From volts to what each generator is to play. What is unsafe or will not fit is refused."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from instruments.drivers.errors import InstrumentError, UnsafeLevel
from instruments.drivers.generator import Generator, Program, Start
from instruments.drivers.levels import F, Wave, checked_volts, fit_wave


def programs_for(
    units: Sequence[Generator],
    safe_range: tuple[float, float],
    waveforms: Mapping[tuple[int, int], F],
    sample_rate: float,
    loop: bool,
) -> dict[Generator, Program]:
    """The leader comes first."""
    if not waveforms:
        raise InstrumentError("there is no waveform to load")
    if not 0 < sample_rate < math.inf:
        raise InstrumentError(f"the sample rate must be above 0, not {sample_rate}")
    waves: dict[Generator, dict[int, Wave]] = {}
    for (index, channel), samples in sorted(waveforms.items()):
        if not 0 <= index < len(units):
            raise InstrumentError(f"there is no unit {index} among {len(units)}")
        unit = units[index]
        waves.setdefault(unit, {})[channel] = wave_for(unit, channel, samples, safe_range, loop)
    if len({len(samples) for samples in waveforms.values()}) > 1:
        raise InstrumentError("the waveforms differ in length")
    chained = len(waves) > 1
    for unit in waves:
        if loop and chained and not unit.endless_burst:
            raise InstrumentError(
                f"{unit.resource}: has no endless burst, so it cannot loop in step with "
                "other generators; loop on one generator alone"
            )
    start: Start = "free" if loop and not chained else "command"
    rate, endless = float(sample_rate), loop and chained
    obstacles = []
    for leader, channels in waves.items():
        leading = Program(channels, rate, start, chained, endless)
        if obstacle := _obstacle_to_leading(units[0], leader, leading):
            obstacles.append(obstacle)
            continue
        return {leader: leading} | {
            unit: Program(followed, rate, "external", False, endless)
            for unit, followed in waves.items()
            if unit is not leader
        }
    raise InstrumentError(obstacles[0])


def _obstacle_to_leading(first: Generator, leader: Generator, program: Program) -> str:
    fixed_cable = first.separate_trigger_output or leader.separate_trigger_output
    if leader is not first and fixed_cable and leader.uses_trigger_line(program):
        return (
            f"{leader.resource}: cannot lead, because the trigger cable starts at "
            f"{first.resource}; play a waveform on that generator too"
        )
    if program.start == "command" and len(program.waves) > 1 and not leader.starts_together:
        return no_joint_start(leader)
    return ""


def wave_for(
    unit: Generator, channel: int, samples: F, safe_range: tuple[float, float], loop: bool
) -> Wave:
    place = f"{unit.resource} channel {channel}"
    if channel not in unit.all_channels:
        raise InstrumentError(f"{place}: the {unit.model} has {unit.channels} channel(s)")
    volts = checked_volts(samples, safe_range, place)
    if len(volts) > unit.max_points:
        raise InstrumentError(
            f"{place}: {len(volts)} points do not fit in the {unit.model}'s {unit.max_points}"
        )
    if max(volts.max(), -volts.min()) > unit.max_level:
        raise InstrumentError(f"{place}: the {unit.model} stops at ±{unit.max_level:g} V")
    if loop and len(volts) < unit.min_points:
        volts = np.tile(volts, math.ceil(unit.min_points / len(volts)))
    elif len(volts) < unit.min_points:
        volts = np.pad(volts, (0, unit.min_points - len(volts)), mode="edge")
    low, high = safe_range
    bounds = max(low, -unit.max_level), min(high, unit.max_level)
    wave = fit_wave(volts, bounds, unit.min_amplitude)
    if wave is None:
        raise UnsafeLevel(
            f"{place}: the least amplitude, {unit.min_amplitude:g} V, exceeds the safe range"
        )
    return wave


def no_joint_start(unit: Generator) -> str:
    return (
        f"{unit.resource}: the {unit.model} cannot start its channels together on a command. To "
        "use both, list another generator before it, or use it alone with play: loop"
    )
