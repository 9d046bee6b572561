"""The portable code where `int` has 16 bits, as on a C2000: an AVR under simavr."""

import shutil
import subprocess

import numpy as np
import pytest

from dut import FIRMWARE, build_firmware
from dut.build.targets import TARGETS
from dut.build.toolchain import PORTABLE_FLAGS, Toolchain, host_compiler
from reference import ALGORITHMS, Chain, Sampling
from reference.estimators import ESTIMATORS
from tests.dut.firmware import test_element_twins as elements, test_estimator_twins as estimators
from tests.dut.firmware.ports.helpers import HERE, missing_tool, require
from tests.dut.firmware.twin import assert_twins_agree, run_twin

pytestmark = pytest.mark.slow

CHIP = "-mmcu=atmega1284p"
CAPACITY = ("-DRB_MEMORY_FLOATS=5000u", "-DRB_MAX_OUTPUTS=128u", "-DRB_QUEUE_OCTETS=2048u")
WIDER_RAM = "-Wl,--defsym=__DATA_REGION_LENGTH__=0xF800,--defsym=__stack=0xFFF0"


def avr_toolchain(sanitize):
    return Toolchain(
        compiler=(shutil.which("avr-gcc"),),
        folders=("ports/virtual", "ports/avr"),
        compile_flags=(*PORTABLE_FLAGS, CHIP, "-O2", "-Werror=overflow", *CAPACITY),
        link_flags=(CHIP, WIDER_RAM, "-lm"),
        image_name="avr.elf",
    )


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    require("avr-gcc")
    folder = tmp_path_factory.mktemp("avr")
    simulator, script = folder / "simulator", folder / "relay"
    command = [*host_compiler(), HERE / "avr" / "simulator.c", "-o", simulator, "-lsimavr"]
    if (done := subprocess.run(command, capture_output=True, text=True)).returncode != 0:
        missing_tool(f"libsimavr-dev and libelf-dev are needed: {done.stderr[:200]}")
    tree = shutil.copytree(FIRMWARE, folder / "firmware")
    (tree / "ports" / "avr").mkdir()
    shutil.copy(HERE / "avr" / "main.c", tree / "ports" / "avr")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(TARGETS, "avr", avr_toolchain)
        script.write_text(f"#!/bin/sh\nexec '{simulator}' '{build_firmware(tree, 'avr')}'\n")
    script.chmod(0o755)
    return script


@pytest.mark.parametrize("name", [algorithm.name for algorithm in ESTIMATORS])
def test_an_estimator_is_within_its_bound(name, image):
    slow_to_configure = "least_squares" in name or name in ("walsh", "bandpass", "lowpass_fir")
    cycle = 16 if slow_to_configure else 96
    chain = estimators.chain_of(
        name, Sampling(cycle, 60.0), estimators.settings_to_try(name, cycle)[0]
    )
    fault = slice(6 * cycle, 7 * cycle + 24)
    codes = {key: row[fault] for key, row in estimators.codes_of_every_kind(cycle).items()}
    ratios = assert_twins_agree(chain, codes, estimators.UNITS_PER_CODE, image)
    assert ratios.keys() == chain.outputs.keys()


@pytest.mark.parametrize("family", elements.FAMILIES)
def test_the_elements_are_within_their_ranges(family, image):
    sampling = Sampling(24, 60.0)
    first_fault = slice(0, elements.EVENT_CYCLES * 24)
    codes = {key: row[first_fault] for key, row in elements.codes_of("noisy", sampling).items()}
    assert assert_twins_agree(elements.chain_of(family, sampling), codes, elements.SCALES, image)


def test_a_delay_of_more_than_65535_samples_does_not_wrap(image):
    """11.4 s are 65,664 samples, which 16 bits would cut to 128."""
    chain = Chain(Sampling(96, 60.0), {"ia": "A"})
    chain.add("oc", ALGORITHMS["overcurrent"], {"x": "ia"}, {"pickup": 1.0, "delay": 11.4})
    outputs, _ = run_twin(chain, {"ia": np.full(300, 4095)}, image=image)
    assert outputs["oc.pickup"].all() and not outputs["oc.trip"].any()
    assert outputs["oc.progress"][-1] == pytest.approx(299 / 65_664, rel=0.005)
