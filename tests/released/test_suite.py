"""A released firmware tree still passes, and the default suite still asks what it asked."""

import pytest

from reports import open_run
from scenarios import LIBRARY, load_cases
from tests.bench.harness import command
from tests.released.releases import RELEASES, each_release, recorded, unpack

pytestmark = pytest.mark.slow


def test_the_first_release_had_114_cases():
    assert len(recorded(RELEASES[0], "suite")) == 114


@each_release
def test_its_firmware_tree_passes_its_scenario_files(release, tmp_path):
    firmware, library = (unpack(release, name, tmp_path) for name in ("firmware", "library"))
    families = [family for family in sorted(library.iterdir()) if family.name != "nightly"]
    status = command(tmp_path, "run", *families, "--firmware", firmware, "--out", "out")
    cases = open_run(tmp_path / "out").cases
    assert {case.id: case.first_problem for case in cases if case.verdict != "pass"} == {}
    judged = {case.id: [c.expectation for c in case.checks if c.expectation] for case in cases}
    assert judged == recorded(release, "suite")
    assert status == 0


@each_release
def test_the_default_suite_keeps_its_cases_and_their_expectations(release, tmp_path, capsys):
    released = recorded(release, "suite")
    assert command(tmp_path, "list", "--cases") == 0
    assert set(released) - set(capsys.readouterr().out.splitlines()) == set()

    names = {name.partition("[")[0] for name in released}
    files = [path for path in LIBRARY.rglob("*.yaml") if path.stem in names]
    asked = {
        case.id: [each.text for each in (*case.expectations, case.search) if each]
        for path in files
        for case in load_cases(path)
    }
    lost = [(name, text) for name in released for text in released[name] if text not in asked[name]]
    assert lost == []
