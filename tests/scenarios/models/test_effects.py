import numpy as np
import pytest

from scenarios.models import Context, Source, Stimulus
from scenarios.parsing.schema import validate
from tests.scenarios.models.helpers import A, build, grid, phasor, truth, wave

SINES = "states: [{duration: 4 s, ia: 2 A, ib: {rms: 2 A, angle: -120}, ua: 50 V}]"


def psrc(ct):
    """The calculator's example, after a dead 50 ms."""
    offset = f"dc: {50 * np.sqrt(2)}, tau: {12 / (2 * np.pi * 60)}"
    states = (
        f"states: [{{duration: 50 ms}}, {{duration: 1, ia: {{rms: 50, angle: 180, {offset}}}}}]"
    )
    return build("states", states + ct, frequency=60)


def saturation_time(ct):
    times = 0.05 + np.arange(0, 0.03, 1e-6)
    taken = wave(psrc(""), "ia", times) - wave(psrc(ct), "ia", times)
    return times[np.argmax(taken > 1)] - 0.05


def test_psrc_example():
    assert wave(psrc(""), "ia", np.array([0.05 + 700 / 12000]))[0] == pytest.approx(
        82.024, abs=1e-3
    )
    # The calculator's own step is 83 µs.
    assert saturation_time(", ct: {}") == pytest.approx(5.55e-3, abs=83e-6)


def test_remanence_moves_the_time_to_saturate():
    times = [saturation_time(f", ct: {{remanence: {share}}}") for share in (0.5, 0, -0.5)]
    assert times[0] + 5e-4 < times[1] < times[2] - 5e-4


def test_the_saturation_voltage_draws_ten_amperes():
    # 10 kA in the burden keeps the core's voltage a sine of 400 V, whatever the core draws.
    state = "states: [{duration: 1, ia: 10 kA}]"
    times = grid(0.5, 0.6)
    saturated = build("states", state + ", ct: {burden_r: 0.04, burden_x: 0}")
    taken = wave(build("states", state), "ia", times) - wave(saturated, "ia", times)
    assert np.sqrt(np.mean(taken**2)) == pytest.approx(10, rel=0.01)


def test_a_ct_saturated_by_the_first_state_is_steady_before_time_zero():
    source = build("states", "states: [{duration: 1, ia: 50 A}], ct: {saturation_voltage: 100}")
    cycles = wave(source, "ia", grid(-0.1, 0.1)).reshape(10, -1)
    assert np.abs(cycles - cycles[-1]).max() < 0.01
    assert abs(phasor(source, "ia", -0.1)) < 40


def test_remanence_waits_for_the_fault():
    def fault_current(at):
        keys = f"duration: 9, fault: {{at: {at}}}, ct: {{saturation_voltage: 60, remanence: 0.7}}"
        return wave(build("transformer_fault", keys), "i1", grid(at, at + 0.1))

    assert fault_current(5.0) == pytest.approx(fault_current(0.02), abs=1e-6)


def test_unequal_cts_make_a_false_differential_current():
    keys = "fault: {type: through, rms: 20},"
    keys += "ct: [{signals: i1}, {signals: I2, saturation_voltage: 60}]"
    source = build("transformer_fault", keys)
    values = source.sample(["i1", "i2", "id"], grid(0, 0.3))
    assert values["id"] == pytest.approx(values["i1"] + values["i2"])
    assert values["id"].max() > 10
    assert truth(source, "id.rms", 0.2) == 0


def noise_of(keys, signal="ia", shift=0.0, **context):
    times = (np.arange(6400) + shift) / 1600
    noisy = build("states", f"{SINES}, noise: {keys}", **context)
    return wave(noisy, signal, times) - wave(build("states", SINES), signal, times)


@pytest.mark.parametrize("shift", [0, 0.25, 0.5, 0.77, -3000])
def test_noise_is_white_and_full_size_at_any_sampling_instant(shift):
    noise = noise_of("{rms: 0.1 A}", shift=shift)
    assert noise.std() == pytest.approx(0.1, rel=0.03)
    assert abs(noise.mean()) < 0.005
    assert abs(np.corrcoef(noise[1:], noise[:-1])[0, 1]) < 0.04
    assert np.mean(np.abs(noise) > 0.2) == pytest.approx(0.0455, abs=0.01)


def test_uniform_noise_as_a_share_of_each_peak():
    for signal, rms in (("ia", 2), ("ua", 50)):
        noise, span = noise_of("{peak_to_peak: 6.7 %}", signal), 0.067 * rms * np.sqrt(2)
        assert [noise.min(), noise.max()] == pytest.approx([-span / 2, span / 2], rel=0.005)
    noise = noise_of("{rms: 1 A, distribution: uniform}")
    assert (noise.std(), noise.max()) == pytest.approx((1, np.sqrt(3)), rel=0.02)


def test_noise_streams():
    plain = noise_of("{rms: 1 A}")
    assert np.array_equal(plain, noise_of("{rms: 1 A}"))
    others = [("{rms: 1 A}", "ib", 0), ("{rms: 1 A, seed: 1}", "ia", 0), ("{rms: 1 A}", "ia", 1)]
    for keys, signal, seed in others:
        assert abs(np.corrcoef(plain, noise_of(keys, signal, seed=seed))[0, 1]) < 0.04
    assert not noise_of("{rms: 1 A}", "ua").any()
    common = "{rms: 1 A, common: true}"
    assert noise_of(common) == pytest.approx(noise_of(common, "ib"))


def test_harmonics_follow_the_fundamental_and_their_natural_sequence():
    source = build("line_fault", "duration: 1, harmonics: {5: 4 %, 2.5: {rms: 2 V, angle: 30}}")
    assert phasor(source, "ia", 0, order=5, cycles=2) == pytest.approx(0.04, rel=1e-5)
    assert phasor(source, "ib", 0, order=5, cycles=2) == pytest.approx(0.04 * A, rel=1e-5)
    fundamental = abs(phasor(source, "ia", 0.9))
    assert abs(phasor(source, "ia", 0.9, order=5)) == pytest.approx(0.04 * fundamental)
    assert phasor(source, "ua", 0, order=2.5, cycles=2) == pytest.approx(3**0.5 + 1j)
    assert phasor(source, "ia", 0, order=2.5, cycles=2) == pytest.approx(0, abs=1e-9)


RAMP = "frequency: 49 Hz, frequency_ramp: {to: 51 Hz, at: 0.5 s, duration: 2 s}"


def ramp_phase(times):
    cycles = 49 * times + np.clip(times - 0.5, 0, 2) ** 2 / 2 + 2 * np.maximum(times - 2.5, 0)
    return 2 * np.pi * cycles


@pytest.mark.parametrize(
    ("model", "keys", "signal", "rms"),
    [("states", SINES, "ia", 2), ("open_phase", "duration: 5, at: 4", "ua", 100 / 3**0.5)],
)
def test_frequency_ramp(model, keys, signal, rms):
    source, times = build(model, f"{keys}, {RAMP}"), grid(-0.2, 3, per_cycle=16)
    phase = ramp_phase(times)
    assert wave(source, signal, times) == pytest.approx(np.sqrt(2) * rms * np.cos(phase), abs=1e-3)
    turn = np.exp(1j * np.radians(source.truth(f"{signal}.angle", times)))
    assert turn == pytest.approx(np.exp(1j * (phase - 2 * np.pi * 50 * times)), abs=1e-5)


def test_events_keep_their_times_on_a_ramp():
    source = build("line_fault", f"duration: 3, fault: {{at: 2, angle: 0}}, {RAMP}")
    assert source.truth("fault", np.array([1.9999, 2.0])).tolist() == [0, 1]
    assert wave(source, "ua", np.array([2 - 1e-9]))[0] == pytest.approx(0, abs=1e-3)


class Tape(Stimulus):
    def __init__(self):
        self.duration, self.units = 3.0, {"ia": "A"}

    def sample(self, signals, times):
        assert np.allclose(np.diff(times), times[1] - times[0], rtol=1e-6, atol=0)
        return {"ia": np.cos(2 * np.pi * 50 * times)}


class TapeSource(Source):
    def generate(self, context):
        return Tape()


def test_a_recording_is_played_at_the_true_frequency():
    ramp = {"to": 51, "at": 0.5, "duration": 2}
    source = validate(TapeSource, {"frequency": 49, "frequency_ramp": ramp}).build(Context(50, 32))
    times = grid(-0.2, 3, per_cycle=16)
    assert wave(source, "ia", times) == pytest.approx(np.cos(ramp_phase(times)), abs=1e-5)
    assert ramp_phase(source.duration) == pytest.approx(2 * np.pi * 150)


@pytest.mark.parametrize("model", ["line_fault", "open_phase", "inrush", "transformer_fault"])
def test_values_do_not_depend_on_the_grid(model):
    effects = "ct: {saturation_voltage: 30}, noise: {rms: 1 %}, harmonics: {3: 2 %}, frequency: 51"
    source, times = build(model, effects), grid(-0.1, 0.35)
    whole = source.sample(list(source.units), times)
    for name, values in whole.items():
        assert wave(source, name, times[5000:9000:7]) == pytest.approx(
            values[5000:9000:7], abs=1e-6
        )
