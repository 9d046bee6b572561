"""What a unit has is not sent again, and units load at the same time. `lab` checks the safety."""

import threading

import pytest

from instruments import GeneratorBank, InstrumentError, bank
from instruments.drivers.keysight import Keysight
from instruments.emulators import EmulatorRack
from instruments.emulators.channel import DEFAULT_ARB
from tests.instruments.helpers import RATE, SAFE, UPLOAD, assert_plays, lab, sine

ONE = {(0, 1): sine()}
TWO_UNITS = {(0, 1): sine(), (1, 1): sine(peak=1.0)}


def orders_during(bench, waveforms):
    log = bench.rack.units[0].log
    log.clear()
    shot = bench.play(waveforms)
    for (unit, channel), volts in waveforms.items():
        assert_plays(shot[unit, channel], volts, bench.bank.units[unit])
    return [command.text.lstrip(":") for command in log if "?" not in command.text]


@pytest.mark.parametrize(
    ("model", "uploads"),
    [("keysight", 0), ("keysight:33220A", 0), ("tektronix", 0), ("siglent", 0), ("rigol", 1)],
)
def test_a_waveform_is_sent_again_only_where_its_choice_cannot_be_read_back(model, uploads):
    with lab(model) as bench:
        bench.play(ONE)
        orders_during(bench, ONE)
        assert len(bench.uploads()) == uploads
        orders_during(bench, {(0, 1): sine(phase=1.0)})
        assert len(bench.uploads()) == 1


def test_a_keysight_gets_only_what_differs():
    with lab("keysight") as bench:
        bench.play(ONE)
        always = ["OUTP1 OFF", "OUTP2 OFF", "ABOR", "OUTP1 ON", "*TRG"]
        assert orders_during(bench, ONE) == always
        headers = {order.split()[0] for order in orders_during(bench, {(0, 1): sine(peak=1.0)})}
        assert headers == {"SOUR1:VOLT", *(order.split()[0] for order in always)}  # the same shape


def test_new_levels_do_not_clash_with_the_old_at_the_ends_of_the_range():
    wide, high = {(0, 1): 6 * (sine() - 1.65)}, {(0, 1): sine(peak=0.5) + 7.5}
    with lab("keysight", safe=(-10, 10)) as bench:
        for waveforms in (wide, high, wide):
            orders_during(bench, waveforms)
        assert bench.bank.units[0].surprises == 0


@pytest.mark.parametrize("model", ["keysight", "keysight:33220A", "tektronix"])
@pytest.mark.parametrize(
    "knob",
    [
        {"amplitude": 9.0},
        {"offset": 5.0},
        {"function": "SQU"},
        {"burst": False},
        {"cycles": 3},
        {"burst_phase": 90.0},
        {"arb": DEFAULT_ARB, "arb_name": "EXP_RISE"},
    ],
    ids=lambda knob: next(iter(knob)),
)
def test_a_knob_turned_between_loads_is_put_right_before_the_output_goes_on(model, knob):
    if model == "tektronix":  # which has a level to rest at, and recalls into its one memory
        instead = {"burst_phase": {"idle": 1.0}, "arb": {"arb": DEFAULT_ARB}}
        knob = instead.get(next(iter(knob)), knob)
    with lab(model) as bench:
        bench.play(ONE)
        bench.bank.off()
        vars(bench.rack.units[0].channels[0]).update(knob)
        orders_during(bench, ONE)


@pytest.mark.parametrize("mishap", ["drop_connection", "queue_error"])
def test_nothing_is_remembered_after_an_error(mishap):
    with lab("keysight") as bench:
        bench.play(ONE)
        getattr(bench.rack.faults(0), mishap)(on=r"\*TRG")
        with pytest.raises(InstrumentError):
            bench.play(ONE)
        assert "*RST" in orders_during(bench, ONE)
        assert (len(bench.uploads()), bench.bank.units[0].surprises) == (1, 0)


def test_a_unit_whose_upload_undoes_a_setting_plays_right_and_is_soon_sent_everything(monkeypatch):
    with lab("keysight") as bench:
        unit = bench.rack.units[0]
        execute = unit.execute

        def forgetful(command):
            if command.data is not None:
                unit.channels[0].sample_rate = 1000.0
            return execute(command)

        monkeypatch.setattr(unit, "execute", forgetful)
        uploads = []
        for number in range(6):
            orders_during(bench, {(0, 1): sine(phase=number / 10)})
            uploads.append(len(bench.uploads()))
        assert uploads == [1, 2, 2, 2, 1, 1]


@pytest.fixture
def slow_units(monkeypatch):
    monkeypatch.setattr(bank, "_WORTH_A_THREAD", 0.0)


@pytest.mark.usefixtures("slow_units")
def test_units_and_the_callers_work_go_on_at_once_and_before_any_output(monkeypatch):
    meeting, verify = threading.Barrier(3, timeout=10), Keysight.verify

    def meet_then_verify(unit, program):
        meeting.wait()
        verify(unit, program)

    monkeypatch.setattr(Keysight, "verify", meet_then_verify)
    with lab("keysight", "keysight") as bench:

        def meanwhile():
            meeting.wait()
            assert bench.rack.outputs() == {}

        bench.bank.load(TWO_UNITS, RATE, meanwhile=meanwhile)
        assert list(bench.rack.outputs()) == [(0, 1), (1, 1)]


@pytest.mark.usefixtures("slow_units")
def test_a_follower_is_armed_anew_after_its_leader_has_taken_the_line_again(monkeypatch):
    steps, follower_ready = [], threading.Event()
    with lab("keysight", "keysight") as bench:
        bench.play(TWO_UNITS)
        bench.bank.off()
        bench.rack.units[0].channels[0].cycles = 3
        leader, follower = bench.bank.units

        def disarm(unit, program, real=Keysight.disarm):
            assert follower_ready.wait(10)
            steps.append((unit, "disarm"))
            real(unit, program)

        def verify(unit, program, real=Keysight.verify):
            real(unit, program)
            steps.append((unit, "ready"))
            follower_ready.set()

        monkeypatch.setattr(Keysight, "disarm", disarm)
        monkeypatch.setattr(Keysight, "verify", verify)
        orders_during(bench, TWO_UNITS)
        assert steps[-3:] == [(leader, "ready"), (follower, "disarm"), (follower, "ready")]


def test_the_transcript_is_that_of_units_that_take_turns(monkeypatch):
    def transcript(worth_a_thread):
        monkeypatch.setattr(bank, "_WORTH_A_THREAD", worth_a_thread)
        with lab("keysight", "rigol") as bench:
            bench.play(TWO_UNITS)
            bench.play(TWO_UNITS)
        lines = (line.partition(" ") for line in bench.transcript)
        return [(bench.rack.resources.index(resource), text) for resource, _, text in lines]

    assert transcript(0.0) == transcript(float("inf"))


@pytest.mark.usefixtures("slow_units")
def test_no_output_goes_on_if_one_unit_fails():
    with lab("keysight", "keysight") as bench:
        bench.rack.faults(1).queue_error(on=UPLOAD)
        with pytest.raises(InstrumentError, match=bench.rack.resources[1]):
            bench.bank.load(TWO_UNITS, RATE)
        assert bench.levels == []


@pytest.mark.usefixtures("slow_units")
def test_an_interrupt_stops_the_threads_before_the_links_are_used_again(monkeypatch):
    def ask_for_ever(unit, program):
        asking.wait()
        try:
            while True:
                unit.wait()
        finally:
            order.append("stopped")

    def off(opened, off=GeneratorBank.off):
        order.append("off")
        off(opened)

    def interrupt():
        asking.wait()
        raise KeyboardInterrupt

    asking, order = threading.Barrier(3, timeout=10), []
    with lab("keysight", "keysight") as bench:
        bench.play(TWO_UNITS)
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as raised:
            patch.setattr(Keysight, "verify", ask_for_ever)
            patch.setattr(GeneratorBank, "off", off)
            bench.bank.load(TWO_UNITS, RATE, meanwhile=interrupt)
        assert bench.rack.outputs() == {}
        assert order == ["stopped", "stopped", "off"]
        assert not hasattr(raised.value, "__notes__")  # every unit confirmed it
        orders_during(bench, TWO_UNITS)


@pytest.mark.usefixtures("slow_units")
def test_a_users_driver_stays_in_the_callers_thread(monkeypatch):
    threads = set()

    class Own(Keysight):
        def verify(self, program):
            threads.add(threading.current_thread())
            super().verify(program)

    monkeypatch.setattr(bank, "driver_for", lambda *_: Own)
    with EmulatorRack(["keysight"] * 2) as rack, GeneratorBank.open(rack.resources, SAFE) as opened:
        opened.load(TWO_UNITS, RATE)
    assert threads == {threading.current_thread()}


def test_a_slow_emulator_takes_its_time_over_each_line():
    with lab("keysight") as bench:
        counts = []
        bench.rack.faults(0).pace = lambda commands: counts.append(commands) or 0.001
        orders_during(bench, ONE)
        assert sum(counts) == len(bench.rack.units[0].log) > len(counts)


def test_errors_that_come_with_the_read_back_are_all_reported_whole():
    """A Trueform's error text can hold a semicolon, which also divides the replies."""
    errors = ['-222,"Data out of range;value clipped"', '-221,"Settings conflict"']
    with lab("keysight") as bench:
        bench.rack.faults(0).queue_error(errors[0], on="FORM:BORD")
        bench.rack.faults(0).queue_error(errors[1], on="BURS:PHAS 0")
        with pytest.raises(InstrumentError) as raised:
            bench.bank.load(ONE, RATE)
        assert str(raised.value).endswith(f"the generator reports {'; '.join(errors)}")
        assert bench.levels == []


def test_volts_that_are_held_are_not_shown_again_after_a_knob_is_turned():
    with lab("keysight") as bench:
        held = bench.play({(0, 1): sine(peak=1.0)})[0, 1].volts
        channel = bench.rack.units[0].channels[0]
        channel.offset += 0.25
        raised = bench.rack.output(0, 1).volts
        assert raised == pytest.approx(held + 0.25)
        channel.arb = -channel.arb
        assert bench.rack.output(0, 1).volts == pytest.approx(2 * channel.offset - raised)
        assert not held.flags.writeable
