"""What the packed curves keep of the numbers that they were made from."""

import numpy as np
import pytest

from reports.store import Plot, add_files, open_archive, save_plots
from reports.store.plots import packed_plots, unpack

TIMES = np.linspace(0, 1, 5000)
NOISE = np.random.default_rng(1).normal(size=len(TIMES))


def stored(folder, kind, actual, expected, **more):
    save_plots(folder, [Plot(kind, "x", "A", TIMES, actual, expected, **more)])
    ((_, curves),) = unpack(packed_plots(folder))
    return curves


def test_an_output_is_exact_and_its_reference_within_a_256th_of_its_last_place(tmp_path):
    reference = NOISE * 10.0 ** np.linspace(-20, 20, len(TIMES))
    board = reference.astype(np.float32).astype(float)
    board[[5, 6, 7]], reference[9] = (np.nan, np.inf, -np.inf), np.nan
    actual, expected = stored(tmp_path, "output", board, reference)
    np.testing.assert_array_equal(actual, board)
    np.testing.assert_allclose(expected, reference, rtol=2.0**-23 / 256)


def test_a_signal_keeps_every_code_in_less_than_three_bytes_a_sample(tmp_path):
    step, codes = 0.0137, 1800 * np.sin(300 * TIMES) + 2048
    captured, intended = (np.array([np.rint(codes + NOISE), codes]) - 2047.3) * step
    actual, expected = stored(tmp_path, "signal", captured, intended, step=step)
    assert actual == pytest.approx(captured, abs=1e-6 * step)
    assert expected == pytest.approx(intended, abs=step / 63.9)
    assert len(packed_plots(tmp_path)) < 3 * len(TIMES)


def test_a_file_that_is_added_again_replaces_only_itself(tmp_path):
    add_files(tmp_path, {"first": NOISE.tobytes(), "other": b"kept"})
    add_files(tmp_path, {"first": b"again"})
    add_files(tmp_path, {"last": b"new"})
    with open_archive(tmp_path) as archive:
        files = sorted((name, archive.read(name)) for name in archive.namelist())
    assert files == [("first", b"again"), ("last", b"new"), ("other", b"kept")]
