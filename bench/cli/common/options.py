"""Options that several commands share."""

import argparse
import math
from pathlib import Path

_BENCHES = {
    "FILE": "a bench file",
    "virtual": "or the virtual bench",
    "replay": "or a replay of the ADC codes stored in the run folder that you name",
    "cortex-m4": "or the virtual bench with its firmware on an emulated Cortex-M4F",
}


def add_selection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "targets",
        nargs="*",
        metavar="FILE|FOLDER|NAME",
        help="scenario files, folders of them, or names of shipped scenarios (default: the"
        " shipped acceptance suite)",
    )
    parser.add_argument(
        "--tag",
        action="append",
        default=[],
        metavar="TAG",
        help="only cases with this tag; repeat it to take more tags",
    )
    parser.add_argument(
        "-k", dest="text", default="", metavar="TEXT", help="only cases whose id contains this text"
    )


def add_bench(parser: argparse.ArgumentParser, choices: str = "FILE|virtual|cortex-m4") -> None:
    benches = ", ".join(_BENCHES[choice] for choice in choices.split("|"))
    parser.add_argument(
        "--bench",
        default="virtual",
        metavar=choices,
        help=f"{benches} (default: virtual)",
    )


def add_simulation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        type=whole_number,
        default=0,
        metavar="N",
        help="the random seed of the virtual bench's errors and noise (default: 0)",
    )
    parser.add_argument(
        "--firmware",
        type=firmware_tree,
        metavar="DIR",
        help="build the virtual bench's relay from this folder of source, as made by `relaybench"
        " firmware export`",
    )


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the run folder to write (default: a new one under runs/)",
    )


def add_runs_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("runs"),
        metavar="FOLDER",
        help="the folder that holds the runs (default: runs)",
    )


def firmware_tree(text: str | Path) -> Path:
    from scenarios import InputError

    if not Path(text, "core").is_dir():
        raise InputError(text, None, "not a firmware tree; 'relaybench firmware export' makes one")
    return Path(text)


def file_to_write(text: str) -> Path:
    from scenarios import InputError

    if Path(text).is_dir() or not Path(text).resolve().parent.is_dir():
        raise InputError(text, None, "this must be a file in a folder that exists")
    return Path(text)


def build_name(text: str) -> str:
    if not text.strip():  # as from a shell variable that a failed build left empty
        raise argparse.ArgumentTypeError("the build id is empty")
    return text.strip()


def positive_number(text: str) -> int:
    if whole_number(text) == 0:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def whole_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of 0 or more")
    return int(text)


def duration(text: str) -> float:
    """Seconds, from a time such as '90 min', '8 h' or '30 d'."""
    from scenarios.parsing import parse_quantity

    number = text.strip().rstrip("adhorsuy")
    long_units = {"h": 3600, "hour": 3600, "hours": 3600, "d": 86400, "day": 86400, "days": 86400}
    scale = long_units.get(text.strip()[len(number) :])
    try:
        seconds = scale * parse_quantity(number, "") if scale else parse_quantity(text, "s")
    except ValueError:
        reason = f"'{text}' is not a time, such as 45 s, 90 min, 8 h or 30 d"
        raise argparse.ArgumentTypeError(reason) from None
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError("must be above zero")
    return seconds
