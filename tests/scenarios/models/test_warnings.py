"""A source that plays something other than its keys suggest says so, and a sound one is silent."""

import pytest

from tests.scenarios.models.helpers import build

STEADY = "states: [{duration: 1, ia: 1 A}]"
THROUGH = "fault: {type: through, rms: 20 A}"
SATURATING = "saturation_voltage: 60 V"


def state(signal):
    return f"states: [{{duration: 1, ia: {{{signal}}}}}]"


# The model, keys that warn, the words, and the nearest keys that do not.
WARNINGS = [
    # The flux is 0.6 + cos 135° − cos(ωt + 135°).
    ("inrush", "angle: 135", "no inrush: the flux peaks at 1.11", "angle: 30"),
    ("inrush", "at: 298 ms", "give a longer 'duration'", "at: 290 ms"),
    ("inrush", "rated: 0", "the current at 0 A", "rated: 0.1"),
    ("inrush", "phases: 3, voltage: 0.3", "no inrush", "phases: 3, angle: 135"),
    ("inrush", "angle: 135, fault: {rms: 0}", "no inrush", "angle: 135, fault: {}"),
    ("inrush", "fault: {at: 299 ms}", "only 1 ms before the end", "fault: {at: 280 ms}"),
    (
        "inrush",
        "frequency_ramp: {to: 35, duration: 0.1}",
        "overexcited at 35 Hz",
        "frequency_ramp: {to: 48, duration: 0.1}",
    ),
    ("line_fault", "fault: {at: 295 ms}", "only 5 ms before the end", "fault: {at: 290 ms}"),
    ("line_fault", "fault: {duration: 0.2}", "still burns", "fault: {duration: 0.18}"),
    ("line_fault", "trip: {at: 50 ms}", "never sees this AG", "trip: {at: 50 ms, poles: B}"),
    (
        "line_fault",
        "second_fault: {at: 0.2}",
        "second_fault: the relay never sees",
        "second_fault: {at: 0.2, location: 0.2}",
    ),
    (
        "line_fault",
        "trip: {at: 160 ms, poles: A, reclose_at: 161 ms}",
        "phase A never opens",
        "trip: {at: 160 ms, poles: A, reclose_at: 180 ms}",
    ),
    # The load's zero is 6.1 ms after each whole 10 ms.
    ("open_phase", "at: 297 ms", "the end of the source at 300 ms", "at: 295 ms"),
    ("open_phase", "at: 297 ms, broken_at: 0.5", "never opens", "at: 295 ms, broken_at: 0.5"),
    ("open_phase", "harmonics: {5: 0.1 A}", "in an open pole", "harmonics: {5: 10 %, 7: 1 V}"),
    ("inrush", "harmonics: {2: 20 %}", "before the breaker closes", "harmonics: {2: 20 %}, at: 0"),
    ("open_phase", "load: 0", "no current flows", "load: 0, swing: {}"),
    ("open_phase", "far_end: open", "no current flows", "far_end: open, line: {xc1: 600}"),
    (
        "open_phase",
        "second_fault: {at: 0.15}, reclose_at: 0.2",
        "never sees",
        "second_fault: {at: 0.15, permanent: true}, reclose_at: 0.2",
    ),
    ("transformer_fault", "fault: {duration: 1}", "still burns", "fault: {duration: 0.1}"),
    ("transformer_fault", "fault: {at: 0.299}", "before the end", "fault: {at: 0.28}"),
    (
        "transformer_fault",
        f"{THROUGH}, ct: {{{SATURATING}}}",
        "their errors cancel",
        f"{THROUGH}, ct: [{{signals: i1}}, {{signals: i2, {SATURATING}}}]",
    ),
    (
        "transformer_fault",
        "harmonics: {2: 20 %}",
        "adds up in 'id'",
        "harmonics: {2: {rms: 20 %, signals: i1}}",
    ),
    ("states", "states: [{duration: 0.3 ms, ia: 1}]", "0.625 ms apart", STEADY),
    ("states", state("harmonics: {2: 5 %}"), "is zero", state("harmonics: {2: 5 mA}")),
    (
        "states",
        state("rms: 1, harmonics: {2: 15}"),
        "a % sign",
        state("rms: 1, harmonics: {2: 15 A}"),
    ),
    (
        "states",
        state("rms: 1, ramp_to: 5, harmonics: {2: 20 %}"),
        "stays at 0.2 while",
        state("rms: 1, ramp_to: 5") + ", harmonics: {2: 20 %}",
    ),
    ("states", state("") + ", noise: {rms: 5 %}", "is zero", state("") + ", noise: {rms: 5 mA}"),
    ("states", state("") + ", harmonics: {3: 5 %}", "is zero", STEADY + ", harmonics: {3: 5 %}"),
    # 10 A drops 44.7 V in the default burden of 4 + j2 Ω.
    (
        "states",
        state("rms: 10") + ", ct: {}",
        "peaks at 11 %",
        state("rms: 10") + f", ct: {{{SATURATING}}}",
    ),
    (
        "states",
        state("rms: 10") + ", ct: {saturation_voltage: 100, remanence: -0.9}",
        "leaves 55 % of remanence, not 90 %",
        state("rms: 10") + ", ct: {saturation_voltage: 100, remanence: -0.5}",
    ),
    (
        "states",
        STEADY + ", frequency_ramp: {to: 48, at: 0.5, duration: 2}",
        "at 49.5 Hz and not yet 48 Hz",
        STEADY + ", frequency_ramp: {to: 48, at: 0.7, duration: 0.3}",
    ),
    (
        "states",
        STEADY + ", frequency_ramp: {to: 50, duration: 1}",
        "50 Hz from the start",
        STEADY + ", frequency: 49, frequency_ramp: {to: 50, duration: 1}",
    ),
]


@pytest.mark.parametrize(("model", "unwise", "words", "sound"), WARNINGS)
def test_a_surprise_is_named(model, unwise, words, sound):
    assert words in " ".join(build(model, unwise).warnings)
    assert build(model, sound).warnings == ()


@pytest.fixture
def record(tmp_path):
    """A square wave of 400 A primary on a 400/1 CT, and a dead channel."""
    channels = [f"{n},{name},,,A,1,0,0,-999,999,400,1,P" for n, name in ((1, "live"), (2, "dead"))]
    stamp = "01/01/2020,00:00:00.000000"
    config = ["bay,1,1999", "2,2A,0D", *channels, "50", "1", "1000,60", stamp, stamp, "ASCII", "1"]
    rows = [f"{n + 1},{n * 1000},{400 if n % 20 < 10 else -400},0" for n in range(60)]
    (tmp_path / "bay.cfg").write_text("\n".join(config) + "\n")
    (tmp_path / "bay.dat").write_text("\n".join(rows) + "\n")
    return lambda keys: " ".join(
        build("record", f"file: bay.cfg, {keys}", folder=tmp_path).warnings
    )


def test_a_record_in_primary_values_asks_for_its_side(record):
    assert "400 times what the relay saw" in record("signals: {ia: live}")
    assert not record("signals: {ia: live}, side: primary")
    assert not record("signals: {ia: {channel: live, scale: 0.0025}}")


def test_a_dead_channel_is_named(record):
    assert "'ib' stays at 0 A" in record("signals: {ia: live, ib: dead}, side: secondary")
