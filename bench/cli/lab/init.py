"""`relaybench init`"""

import argparse
import json
from importlib import resources
from pathlib import Path
from string import Template

from bench.cli import PASSED
from reports.results import printable, typed
from reports.store import replace_file
from scenarios import InputError

_OURS = ("virtual", "launchpad", "text")
_OWN = ("program", "sketch", "witness", "printing")
_ON_THIS_PC = ("virtual", "program", "sketch")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help="the folder to write into; no file is overwritten (default: the current one)",
    )
    add(
        "--board",
        choices=(*_OURS, *_OWN),
        help="what is under test. With our firmware: virtual or launchpad. With yours: program"
        " (code in any language), sketch (Arduino), witness (a trip contact that a second board"
        " watches), printing (a board that prints now and then) or text (one that prints every"
        " sample) (default: launchpad if a generator or port is given, or else virtual)",
    )
    add(
        "--generator",
        action="append",
        default=[],
        metavar="RESOURCE",
        help="a generator's VISA address, such as TCPIP::my-generator::INSTR; may be repeated",
    )
    add(
        "--port",
        default="",
        metavar="PORT",
        help="the serial port of the board or of the witness, such as COM3 or /dev/ttyUSB0",
    )
    add(
        "--search",
        action="store_true",
        help="write nothing, but list the serial ports and VISA instruments found; this searches"
        " the network",
    )


def run(args: argparse.Namespace) -> int:
    if args.search:
        return _search()
    board = args.board or ("launchpad" if args.generator or args.port else "virtual")
    sketches = [path.name for path in sorted(args.folder.glob("*.ino"))]
    sketches.sort(key=lambda name: Path(name).stem != args.folder.resolve().name)  # as the IDE does
    answers = {
        "generators": args.generator,
        "port": args.port,
        "sketch": [*sketches, "relay.ino"][0],
    }
    # JSON is YAML, and keeps the user's text as text.
    text = Template(_template(f"{board}.yaml")).substitute(
        {k: json.dumps(v) for k, v in answers.items()}
    )
    bench, scenarios = args.folder / "bench.yaml", args.folder / "scenarios"
    first = _template("own-fault.yaml" if board in _OWN else "first-fault.yaml")
    files = {bench: text, scenarios / "first-fault.yaml": first}
    if board == "program" and not (args.folder / "relay.py").exists():
        files[args.folder / "relay.py"] = _template("relay.py.txt")
    if board == "sketch" and not sketches:
        files[args.folder / "relay.ino"] = _template("relay.ino")
    for path in files:
        if path.exists():
            raise InputError(path, None, "it exists already, and is not overwritten")
    try:
        scenarios.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(scenarios, None, f"cannot be made a folder: {error.strerror}") from None
    try:
        for path, text in files.items():
            replace_file(path, text)
    except OSError:
        for path in files:
            path.unlink(missing_ok=True)  # half a set would be in the way of the next try
        raise
    for path in files:
        print(f"Wrote {printable(str(path))}")
    print("Next:")
    if board in _OWN:
        print("  state your relay's inputs and outputs in bench.yaml")
    if board not in _ON_THIS_PC and not (args.generator and args.port):
        print("  fill in the generators and the port; `relaybench init --search` lists them")
    for words in (["doctor"], ["run", str(scenarios)]):
        print(printable("  " + typed("relaybench", *words, "--bench", bench)))
    return PASSED


def _template(name: str) -> str:
    return (resources.files("bench.cli.lab") / "templates" / name).read_text(encoding="utf-8")


def _search() -> int:
    from serial.tools.list_ports import comports

    from instruments import list_resources

    ports = [f"{port.device}  {port.description}" for port in comports()]
    instruments = [name for name in list_resources() if not name.startswith("ASRL")]
    for title, found in (("Serial ports", ports), ("VISA resources", instruments)):
        print(f"{title}:", *(printable(name) for name in found or ["none"]), sep="\n  ")
    return PASSED
