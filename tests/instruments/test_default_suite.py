"""A case of the default suite on mixed racks. `benchmarks/generators.py suite` runs them all."""

import pytest

from tests.bench.harness import bench_file, command, results, virtual_bench


@pytest.mark.parametrize(
    ("generators", "play"),
    [
        (["rigol:DG811", "keysight:33220A", "tektronix:AFG3021B", "siglent:SDG1032X"], "burst"),
        (["keysight:33521A", "rigol:DG2102", "siglent:SDG2042X"], "loop"),
    ],
)
def test_a_case_of_four_signals_passes_on_a_mixed_rack(tmp_path, generators, play):
    with virtual_bench(simulate={"generators": generators}, play=play) as virtual:
        lab = bench_file(tmp_path, virtual.bench)
        assert command(tmp_path, "run", "phase-zone-overreach", "--bench", lab, "--out", "run") == 0
        assert not virtual.overvoltages
        for unit in virtual.rack.units:
            assert any(len(each.data or b"") > 1000 for each in unit.log)
    assert [case["verdict"] for case in results(tmp_path / "run")["cases"]] == ["pass"] * 2
