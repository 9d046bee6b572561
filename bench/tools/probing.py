"""Test signals of the bench's own, which show how it is wired and how true each wire is."""

import math
from dataclasses import replace

import numpy as np

from bench.planning.base import base_plan
from bench.planning.capacity import WrongBench
from bench.planning.plan import Plan, Wire
from bench.planning.waveform import Waveform, with_marker
from bench.scoring.alignment import Alignment
from bench.scoring.analog import align_and_score
from bench.scoring.link import score_link
from bench.stands.rig import Rig
from bench.stands.stand import Log, Shot
from dut import Capture, Channel, LinkLost, Observation, Setup
from reference import Chain, Samples, Sampling
from reports import Check

_POINTS_PER_CYCLE = 401
_TONE_CYCLES = 10
_SINE_CYCLES = 30
_SINE_RATIO = 1.07  # off the mains frequency, so that hum is told from gain
_SINE_LEVEL = 0.8
_PAUSE_CYCLES = 6
_RESTING_RATE = 2000.0


def wire_gains(rig: Rig) -> tuple[list[int], Samples]:
    """The ADC inputs, and the gain from each wire (a column) to each input (a row).

    Every wire plays its own tone, so low that it would be safe at twice its voltage.
    """
    wires = [_at_half_level(wire, rig) for wire in rig.capacity.wires]
    plan, sampling = _plan(rig, wires), _sampling(rig)
    count = _TONE_CYCLES * _POINTS_PER_CYCLE
    # Whole periods, three apart: under a Hann window no tone leaks into another.
    periods = 4 + 3 * np.arange(len(wires))
    tones = np.sin(math.tau * np.outer(periods, np.arange(count) / count)) * np.hanning(count)
    codes = tones * np.array([[wire.reach] for wire in wires])
    waveform = Waveform(_POINTS_PER_CYCLE * sampling.frequency, 0, codes, count, ())
    fixed = rig.capacity.offer.inputs.values()
    free = sorted(set(range(rig.capacity.board.inputs)) - rig.capacity.offer.taken)
    inputs = sorted(each.adc_input for each in fixed) or free
    capture = _play(rig, plan, waveform, inputs)

    one_play = round(waveform.duration * capture.sample_rate)
    heard = capture.codes[:, :one_play] if plan.looped else capture.codes
    heard = heard - heard.mean(axis=1, keepdims=True)
    times = np.arange(heard.shape[1]) / capture.sample_rate
    hertz = periods / waveform.duration
    amplitudes = 4 * np.abs(heard @ np.exp(1j * math.tau * np.outer(times, hertz))) / one_play
    passed = 1 / np.sqrt(1 + (hertz / (plan.cutoff or math.inf)) ** (2 * plan.filter_order))
    return inputs, amplitudes / (passed * [wire.reach for wire in wires])


def measure_wires(rig: Rig) -> tuple[Alignment | None, list[Check]]:
    """The analog layer on a large sine. Play it only once `wire_gains` has shown it to be safe."""
    wires = rig.capacity.wires
    plan, sampling = _plan(rig, list(wires)), _sampling(rig)
    cycles = np.arange(_SINE_CYCLES * _POINTS_PER_CYCLE) / _POINTS_PER_CYCLE
    # Each input pauses while those beside it play on, which shows their crosstalk.
    pauses = (1 + np.array([[wire.adc_input % 3] for wire in wires])) * _SINE_CYCLES / 4
    from_silence = np.minimum(
        np.minimum(cycles, cycles[::-1]), np.abs(cycles - pauses) - _PAUSE_CYCLES / 2
    )
    fade = np.sin(np.pi / 2 * np.clip(from_silence, 0, 1)) ** 2
    phases = np.arange(len(wires))[:, None] / (2 * len(wires))
    sines = _SINE_LEVEL * fade * np.sin(math.tau * (_SINE_RATIO * cycles + phases))
    rate = _POINTS_PER_CYCLE * sampling.frequency
    waveform = Waveform(rate, 0, with_marker(sines, plan), len(cycles), ())
    capture = _play(rig, plan, waveform, [wire.adc_input for wire in wires])
    return align_and_score(capture, sampling.rate, waveform, plan)


def _sampling(rig: Rig) -> Sampling:
    """The slowest that a board offers, so that all its inputs fit through a slow line."""
    rate = rig.capacity.offer.sample_rate
    if rate is None or rig.capacity.offer.seen_by != "relay":
        return Sampling(12, 50)
    per_cycle = max(round(rate / 50), 1)
    return Sampling(per_cycle, rate / per_cycle)


def _plan(rig: Rig, wires: list[Wire]) -> Plan:
    named = {f"input {wire.adc_input + 1}": wire for wire in wires}
    return base_plan(rig.bench, rig.capacity, named, _POINTS_PER_CYCLE)


def _at_half_level(wire: Wire, rig: Rig) -> Wire:
    board = rig.capacity.board
    per_code = board.adc_reference / 2**board.adc_bits
    low, high = sorted(
        ((wire.middle + side * wire.reach) * per_code - wire.offset) / wire.gain for side in (-1, 1)
    )
    least, most = max(low, low / 2), min(high, high / 2)
    if most - least < (high - low) / 10:
        # No level here is safe when doubled. Those nearest to 0 V come closest.
        least, most = (
            (low, low + (high - low) / 10) if low > 0 else (high - (high - low) / 10, high)
        )
    middle = ((least + most) / 2 * wire.gain + wire.offset) / per_code
    return replace(wire, middle=middle, reach=0.4 * (most - least) * abs(wire.gain) / per_code)


def observe_at_rest(rig: Rig, seconds: float) -> Observation:
    """What the relay does while every input stands at its zero."""
    at_zero = rig.capacity.at_zero
    plan = _plan(rig, [at_zero.get(wire.adc_input, wire) for wire in rig.capacity.wires])
    codes = np.zeros((len(plan.wires), round(seconds * _RESTING_RATE)))
    inputs = [wire.adc_input for wire in rig.capacity.wires]
    return _observe(rig, plan, Waveform(_RESTING_RATE, 0, codes, codes.shape[1], ()), inputs)


def _play(rig: Rig, plan: Plan, waveform: Waveform, inputs: list[int]) -> Capture:
    capture = _observe(rig, plan, waveform, inputs).capture(plan.seen_by)
    assert capture is not None
    return capture


def _observe(rig: Rig, plan: Plan, waveform: Waveform, inputs: list[int]) -> Observation:
    channels = tuple(Channel(f"input_{number}", number, 0, 1) for number in inputs)
    chain = Chain(_sampling(rig), {channel.signal: "V" for channel in channels})
    if min(rig.capacity.points) < waveform.codes.shape[1]:
        raise WrongBench(
            f"the test signal needs {waveform.codes.shape[1]} points of generator memory"
        )
    seen = rig.shoot(Shot("", None, 0, plan, waveform, Setup(chain, channels, ())), Log())
    if faults := [
        check.message for check in score_link(seen.facts, None) if check.verdict != "pass"
    ]:
        raise LinkLost(f"{'; '.join(faults)}. Check the cable and the baud rate")
    return seen
