"""`relaybench firmware build | flash | export DIR`"""

import argparse
import shutil
import sys
from pathlib import Path

from bench.cli import PASSED
from bench.cli.common.options import file_to_write, firmware_tree
from dut import FIRMWARE
from dut.build import TARGETS, build_image, check_flash_tools, flash
from reports.results import printable
from scenarios import InputError

HAS_SUBCOMMANDS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="build|flash|export")
    build = actions.add_parser("build", help="build the firmware, by default for the LaunchPad")
    flashing = actions.add_parser("flash", help="build the firmware and write it to a LaunchPad")
    export = actions.add_parser("export", help="copy the firmware's source to a new folder")
    for action in (build, flashing):
        action.add_argument(
            "--firmware",
            type=Path,
            metavar="DIR",
            help="the folder of source to build (default: the shipped firmware)",
        )
    build.add_argument(
        "--target",
        choices=TARGETS,
        default="launchpad",
        help="what to build for (default: launchpad)",
    )
    build.add_argument(
        "--out",
        type=file_to_write,
        metavar="FILE",
        help="copy the image to this file, and any linker map to FILE.map",
    )
    export.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    build.set_defaults(action=_build)
    flashing.set_defaults(action=_flash)
    export.set_defaults(action=_export)


def run(args: argparse.Namespace) -> int:
    print(*map(printable, args.action(args)), sep="\n")
    return PASSED


def _build(args: argparse.Namespace) -> list[str]:
    image = build_image(firmware_tree(args.firmware or FIRMWARE), args.target)
    _warn(image.warnings)
    if args.out:
        shutil.copy(image.path, args.out)
    lines = [f"Built {image.build_id} for {args.target}: {args.out or image.path}"]
    if image.map.exists():
        kept = shutil.copy(image.map, f"{args.out}.map") if args.out else image.map
        lines.append(f"The linker's map: {kept}")
    return lines


def _warn(warnings: str) -> None:
    for line in warnings.splitlines():
        print(printable(line), file=sys.stderr)


def _flash(args: argparse.Namespace) -> list[str]:
    source = firmware_tree(args.firmware or FIRMWARE)
    check_flash_tools()
    image = build_image(source, "launchpad")
    _warn(image.warnings)
    flash(image.path)
    return [
        f"Flashed and verified {image.build_id}.",
        *([f"The linker's map: {image.map}"] if image.map.exists() else []),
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
