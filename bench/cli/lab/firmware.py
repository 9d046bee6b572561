"""`relaybench firmware build | flash | export DIR`"""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

from bench.cli import PASSED
from dut import FIRMWARE, build_firmware
from dut.build import launchpad
from dut.build.firmware import build_id
from dut.build.targets import TARGETS
from reports.results.wording import printable
from scenarios import InputError

HAS_SUBCOMMANDS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="build|flash|export")
    build = actions.add_parser("build", help="build the firmware, by default for the LaunchPad")
    flash = actions.add_parser("flash", help="build the firmware and write it to a LaunchPad")
    export = actions.add_parser("export", help="copy the firmware's source to a new folder")
    for action in (build, flash):
        action.add_argument(
            "--firmware", type=Path, metavar="DIR", help="your own tree, and not the shipped one"
        )
    build.add_argument(
        "--target", choices=TARGETS, default="launchpad", help="the board (default: launchpad)"
    )
    build.add_argument("--out", type=Path, metavar="FILE", help="copy the image to this file")
    export.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    build.set_defaults(action=_build)
    flash.set_defaults(action=_flash)
    export.set_defaults(action=_export)


def run(args: argparse.Namespace) -> int:
    print(*map(printable, args.action(args)), sep="\n")
    return PASSED


def _source(args: argparse.Namespace) -> Path:
    source: Path = args.firmware or FIRMWARE
    if not (source / "core").is_dir():
        raise InputError(source, None, "not a firmware tree; 'firmware export' makes one")
    return source


def _build(args: argparse.Namespace) -> list[str]:
    source = _source(args)
    if args.out and (args.out.is_dir() or not args.out.resolve().parent.is_dir()):
        raise InputError(args.out, None, "this must be a file in a folder that exists")
    image = build_firmware(source, args.target)
    if args.out:
        shutil.copy(image, args.out)
    return [f"Built {build_id(source)} for {args.target}: {args.out or image}"]


def _flash(args: argparse.Namespace) -> list[str]:
    source = _source(args)
    launchpad.check_flash_tools()
    launchpad.flash(build_firmware(source, "launchpad"))
    return [
        f"Flashed and verified {build_id(source)}.",
        "Press the board's reset button. Its blue LED should then blink once a second.",
    ]


def _export(args: argparse.Namespace) -> list[str]:
    folder: Path = args.folder
    sources = [path for path in FIRMWARE.rglob("*") if path.is_file()]
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(folder, None, "this is not an empty folder, and is not overwritten")
        for source in sources:
            copy = folder / source.relative_to(FIRMWARE)
            copy.parent.mkdir(parents=True, exist_ok=True)
            with copy.open("xb") as file:
                file.write(source.read_bytes())
    except OSError as error:
        raise InputError(folder, None, f"cannot export there: {error.strerror}") from None
    return [
        f"Exported {len(sources)} files to {folder}.",
        f'Test your changes with: relaybench run --firmware "{folder}"',
    ]
