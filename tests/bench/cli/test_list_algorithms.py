"""`relaybench list` on the catalogue."""

from reference import ALGORITHMS
from tests.bench.harness import command


def test_every_algorithm_is_shown_with_its_inputs_settings_and_outputs(tmp_path, capsys):
    assert command(tmp_path, "list", "--algorithms") == 0
    rest = capsys.readouterr().out
    for algorithm in reversed(list(ALGORITHMS.values())):
        rest, _, entry = f"\n{rest}".rpartition(f"\n  {algorithm.name}: ")
        for member in (*algorithm.inputs, *algorithm.settings, *algorithm.outputs):
            assert f" {member.name}" in entry


def test_a_name_shows_units_defaults_and_ranges(tmp_path, capsys):
    assert command(tmp_path, "list", "MHO") == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "residual (phasor, A, optional)" in shown
    assert "reach (ohm) [required]" in shown
    assert "angle (deg) [80]: The line's impedance angle. From 30 to 90." in shown
    assert "count [8 at N = 32]" in shown


def test_an_unknown_algorithm_is_refused(tmp_path, capsys):
    assert command(tmp_path, "list", "--algorithms", "walsh", "fourier_ful") == 2
    assert "did you mean 'fourier_full'" in capsys.readouterr().err
