import sys

import pytest

from reports.results import typed


@pytest.mark.parametrize(
    ("platform", "path", "shown"),
    [
        ("linux", "runs/a b", "'runs/a b'"),
        ("win32", r"C:\lab\bench.yaml", r"C:\lab\bench.yaml"),
        ("win32", r"C:\My lab\R&D", r'"C:\My lab\R&D"'),
        ("win32", r"R&D\Bob's", r'''"R&D\Bob's"'''),
    ],
)
def test_a_path_is_quoted_for_the_shell_of_the_system(monkeypatch, platform, path, shown):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        command = typed("relaybench", "run", "--bench", path)
    assert command == f"relaybench run --bench {shown}"
