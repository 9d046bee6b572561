"""Which cases a command means."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from reference import ALGORITHMS, Algorithm
from scenarios import LIBRARY, Case, InputError, find_scenarios, load_cases

NIGHTLY = "nightly"


def select_cases(
    targets: Sequence[str],
    tags: Sequence[str] = (),
    text: str = "",
    algorithms: Mapping[str, Algorithm] = ALGORITHMS,
) -> list[Case]:
    return narrow(offered_cases(targets, tags, algorithms), tags, text, targets)


def offered_cases(
    targets: Sequence[str], tags: Sequence[str], algorithms: Mapping[str, Algorithm]
) -> list[Case]:
    return [case for path in scenario_files(targets, tags) for case in load_cases(path, algorithms)]


def scenario_files(targets: Sequence[str], tags: Sequence[str]) -> list[Path]:
    """With no target, the shipped library, less its long sweeps unless their tag is asked for."""
    paths = find_scenarios(targets or [str(LIBRARY)])
    if targets or NIGHTLY in map(str.casefold, tags):
        return paths
    return [path for path in paths if path.parent.name != NIGHTLY]


def narrow(
    cases: Sequence[Case], tags: Sequence[str], text: str, targets: Sequence[str]
) -> list[Case]:
    """The cases with any of `tags` and with `text` in their id. Raises InputError for none."""
    wanted = {tag.casefold() for tag in tags}
    chosen = [
        case
        for case in cases
        if text.casefold() in case.id.casefold()
        and (not wanted or wanted & {tag.casefold() for tag in case.tags})
    ]
    if not chosen:
        asked = [f"--tag {tag}" for tag in tags] + ([f"-k {text}"] if text else [])
        known = ", ".join(sorted({tag for case in cases for tag in case.tags})) or "none"
        hint = f"; the tags are: {known}" if tags else ""
        source = ", ".join(targets) or "the shipped scenarios"
        raise InputError(source, None, f"no case matches {' '.join(asked)}".strip() + hint)
    return chosen
