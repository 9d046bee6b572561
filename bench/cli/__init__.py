"""The `relaybench` command. Only the command that is asked for is imported."""

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Sequence

from bench.cli.common.streams import lossy_output
from bench.running.stopping import StopSignals

PASSED, FAILED, BAD_INPUT, BENCH_ERROR = 0, 1, 2, 3

# By folder. Each is a module there, with `add_arguments(parser)` and `run(args)`.
_COMMANDS = {
    "playing": {
        "run": "play scenarios into the relay and judge them",
        "list": "show the scenarios and the algorithms",
        "check": "check scenarios without playing them",
        "rescore": "judge a stored run again, without the bench",
        "mutate": "count the firmware faults that a suite catches",
    },
    "offline": {
        "preview": "plot a scenario's signals, and the outputs of an ideal relay",
        "analyze": "run an algorithm on a recorded waveform, with no bench",
        "characterize": "compare algorithms: speed, cost, noise and errors",
        "convert": "write a record or a scenario as CSV or COMTRADE",
    },
    "runs": {
        "export": "write a stored run's captures as COMTRADE or CSV",
        "compare": "show what changed between two runs, and fail on a regression",
        "history": "show trends, flaky cases and first bad builds over many runs",
        "prune": "delete old run folders",
    },
    "lab": {
        "init": "write a bench file and a first scenario",
        "doctor": "check a bench's generators, port, protocol and wiring",
        "calibrate": "measure and store each wire's gain, offset and skew",
        "sim": "serve the virtual bench until stopped",
        "firmware": "build, flash or export the relay's firmware",
    },
}
_MOST_ARENAS = -8  # glibc's M_ARENA_MAX
_ANSWERED_BY_STATUS = ("run", "rescore", "compare", "check", "prune")
# How a lack of memory shows where it is no MemoryError: in loading a library, or in a new thread.
_NO_MEMORY = (
    "failed to map segment",
    "cannot allocate memory",
    "can't start new thread",
    "error return without exception set",
)
_MODULES = {
    name: f"bench.cli.{folder}.{name}" for folder in _COMMANDS for name in _COMMANDS[folder]
}


def script() -> int:
    """The command as a process of its own, where the settings of memory are ours to choose."""
    # Imports and cases make many objects but few cycles, and a process that ends need free none.
    gc.set_threshold(500_000)
    if sys.platform == "linux":
        import ctypes

        # Our threads take turns, so one heap serves all; each would else keep its own peak.
        getattr(ctypes.CDLL(None), "mallopt", lambda *_: 0)(_MOST_ARENAS, 1)
    status = main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    with StopSignals(armed=False) as signals, lossy_output() as out:
        status = _main(arguments, signals)
        out.flush()
        if out.error and status == PASSED and arguments[0] not in _ANSWERED_BY_STATUS:
            return _report(out.error)
        return status


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The top parser, and each command's, to which its module has yet to add the arguments."""
    parser = argparse.ArgumentParser(
        prog="relaybench",
        description="A hardware-in-the-loop test bench for protective-relay firmware.",
        epilog="Exit status: 0 passed, 1 a check failed, 2 bad input, 3 bench error.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    parsers = {
        name: commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        for summaries in _COMMANDS.values()
        for name, summary in summaries.items()
    }
    return parser, parsers


def _main(arguments: list[str], signals: StopSignals) -> int:
    parser, parsers = _parsers()
    if not arguments or arguments[0] not in _MODULES:
        if not parser.parse_args(arguments).version:
            parser.print_help()
            return BAD_INPUT
        from importlib.metadata import version

        print("relaybench", version("relaybench"))
        return PASSED

    # The matrices here are small, and a pool of BLAS threads only costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return _run_command(arguments[0], parsers[arguments[0]], arguments[1:], signals)


def _run_command(
    name: str, parser: argparse.ArgumentParser, arguments: list[str], signals: StopSignals
) -> int:
    try:
        command = importlib.import_module(_MODULES[name])
        signals.arm()
        command.add_arguments(parser)
        has_subcommands = getattr(command, "HAS_SUBCOMMANDS", False)
        parse = parser.parse_args if has_subcommands else parser.parse_intermixed_args
        status: int = command.run(parse(arguments))
    except (Exception, KeyboardInterrupt) as error:
        return _report(error)
    return status


def _report(error: BaseException) -> int:
    # Before any import, for which there may be no room.
    if isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in _NO_MEMORY):
        said = ["this PC ran out of memory", *getattr(error, "__notes__", [])]
        print(f"bench error: {'; '.join(said)}", file=sys.stderr)
        return BENCH_ERROR
    import traceback

    from bench.stands.failures import BENCH_FAULTS, explain
    from reports import RunFolderError
    from reports.results import printable_lines, where_to_look
    from scenarios import InputError

    if isinstance(error, InputError | RunFolderError):
        print(f"error: {printable_lines(str(error))}", file=sys.stderr)
        return BAD_INPUT
    if isinstance(error, (*BENCH_FAULTS, KeyboardInterrupt)):
        if not isinstance(error, KeyboardInterrupt):  # first, so that a log ends with the error
            print(where_to_look("Bench errors"), file=sys.stderr)
        print(f"bench error: {printable_lines(explain(error))}", file=sys.stderr)
    else:
        # A bug of ours. Python's own exit status for it, 1, would read as a failed relay.
        traceback.print_exception(error)
    return BENCH_ERROR
