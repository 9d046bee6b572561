"""Copies of the firmware with one mistake in them."""

import shutil

from dut import FIRMWARE

ONE_SAMPLE_LATE = """
    static float held;
    const rb_complex phasor = rb_fourier_slide(self, rb_turn_back(clock, self->harmonic), held);
    held = in[0];"""
CHANGES = {
    "coefficient": ("self->scale = RB_SQRT2 /", "self->scale = 1.001f * RB_SQRT2 /"),
    "one coefficient": (
        "scaled = self->scale * sample;",
        "scaled = self->scale * sample * (place == 3u ? 1.001f : 1.0f);",
        "estimators/fourier.h",
    ),
    "late window": (
        "const rb_complex phasor = rb_fourier_slide(self, rb_turn_back(clock, self->harmonic), "
        "in[0]);",
        ONE_SAMPLE_LATE,
    ),
}


def changed_firmware(folder, old, new, file="estimators/fourier.c"):
    tree = shutil.copytree(FIRMWARE, folder / "firmware")
    source = (tree / file).read_text()
    assert source.count(old) == 1
    (tree / file).write_text(source.replace(old, new))
    return tree
