"""Clients written for the real Keysight can drive its emulator."""

import importlib.util
import os
import shutil
import subprocess

import pytest

from instruments.emulators import EmulatorRack
from tests.instruments.helpers import port_of


def require(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_pymeasure_uploads_and_bursts():
    require(importlib.util.find_spec("pymeasure"), "PyMeasure, from the dev extra")
    from pymeasure.instruments.agilent import Agilent33500

    with EmulatorRack(["keysight"]) as rack:
        shots = []
        rack.on_trigger = shots.append
        generator = Agilent33500(
            rack.resources[0], visa_library="@py", read_termination="\n", write_termination="\n"
        )
        generator.reset()
        channel = generator.ch_2
        channel.output_load = "INF"
        channel.data_volatile_clear()
        channel.data_arb("steps", [0, 0.5, 1, 0.5, 0, -0.25, -1, 0], data_format="float")
        channel.arb_file = "steps"
        channel.shape = "ARB"
        channel.arb_srate = 8000
        channel.amplitude, channel.offset = 2, 1.5
        channel.burst_mode, channel.burst_ncycles, channel.burst_state = "TRIG", 1, True
        channel.output = True
        generator.write("TRIG2:SOUR BUS")
        generator.trigger()
        generator.wait_for_trigger(timeout=2)
        assert generator.check_errors() == []
        assert (channel.shape, channel.amplitude, channel.output) == ("ARB", 2, True)
        assert shots[0][0, 2].volts.tolist() == [1.5, 2, 2.5, 2, 1.5, 1.25, 0.5, 1.5]
        assert shots[0][0, 2].sample_rate == 8000
        generator.adapter.close()


def test_lxi_scpi_sets_and_reads():
    require(shutil.which("lxi"), "the lxi command, from the lxi-tools package")
    with EmulatorRack(["keysight"]) as rack:

        def lxi(command):
            address = ["--address", "127.0.0.1", "--port", str(port_of(rack.resources[0]))]
            arguments = ["lxi", "scpi", "--raw", *address, command]
            done = subprocess.run(arguments, capture_output=True, text=True, timeout=20, check=True)
            return done.stdout.strip()

        assert lxi("*IDN?").startswith("Agilent Technologies,33522B,")
        lxi("FUNCtion SQUare;:VOLTage:HIGH 1.5;LOW 0.5;:OUTPut ON")
        assert float(lxi("VOLT:OFFS?")) == 1
        assert lxi("SYST:ERR?") == '+0,"No error"'
        assert set(rack.output(0, 1).volts) == {1.0, 3.0}
