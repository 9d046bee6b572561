"""Builds a firmware tree. Objects and images are cached by the content that made them."""

import contextlib
import hashlib
import logging
import os
import re
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePosixPath

from dut.build.cache import WORKSPACE_PREFIX, prune, reuse, users_cache
from dut.build.targets import TARGETS
from dut.build.toolchain import Toolchain
from dut.errors import BuildError

FIRMWARE = Path(__file__).parents[1] / "firmware"

_PORTABLE_FOLDERS = ("core", "estimators", "elements")
_SOURCE_SUFFIXES = {".c", ".h", ".inc", ".def", ".s", ".asm", ".ld", ".cmd"}
_INCLUDES_C_FILE = re.compile(rb'#\s*include\s*["<][^">]*\.c[">]')
_COMMAND_SECONDS = 600
_MESSAGE_LINES = 30
_SLOW_SECONDS = 5.0

Tree = Mapping[str, bytes]


def build_firmware(
    source: Path = FIRMWARE,
    target: str = "host",
    sanitize: bool = False,
    flags: Sequence[str] = (),
    cache: Path | None = None,
) -> Path:
    """The image's path in the cache. `flags` go to the compiler. Raises BuildError.

    `cache` is a folder to use in place of the user's, and is the caller's to clean up.
    """
    if target not in TARGETS:
        raise BuildError(f"unknown target '{target}'; known: {', '.join(TARGETS)}")
    tree = _read_tree(source)
    toolchain = TARGETS[target](sanitize)
    for folder in (*_PORTABLE_FOLDERS, *toolchain.folders):
        if not _sources(tree, [folder]):
            raise BuildError(f"{source} is not a whole firmware tree: no C file in {folder}/")
    home = cache or users_cache()
    key = _digest(tree, toolchain.identity, repr(toolchain), *flags)
    image = home.absolute() / "firmware" / f"{key}-{toolchain.image_name}"
    try:
        if reuse(image):
            return image
        if cache:
            _build_once(tree, toolchain, flags, image)
        else:
            with _announced_if_slow(toolchain):
                _build_once(tree, toolchain, flags, image)
            prune(image.parent)
    except OSError as error:
        advice = "" if cache else "; RELAYBENCH_CACHE can name another folder"
        raise BuildError(f"cannot build the firmware in {home} ({error}){advice}") from None
    except BuildError as error:
        raise BuildError(f"the firmware in {source} does not build:\n{error}") from None
    return image


def build_id(source: Path = FIRMWARE) -> str:
    """What a board that was built from this tree reports, whatever its target."""
    return _build_id(_read_tree(source))


def _build_id(tree: Tree) -> str:
    return _digest(tree)[:12]


def _read_tree(source: Path) -> Tree:
    if not (source / "core").is_dir():
        raise BuildError(f"{source} is not a firmware tree: it has no folder core/")
    tree = {}
    try:
        for parent, folders, files in os.walk(source, followlinks=True):
            folders[:] = [name for name in folders if not name.startswith(".")]
            for path in (Path(parent, name) for name in files if not name.startswith(".")):
                if path.suffix.lower() in _SOURCE_SUFFIXES:
                    content = path.read_bytes().replace(b"\r\n", b"\n")
                    tree[path.relative_to(source).as_posix()] = content
    except OSError as error:
        raise BuildError(f"cannot read {error.filename}: {error.strerror}") from None
    return tree


def _digest(tree: Tree, *words: str) -> str:
    digest = hashlib.sha256(repr(words).encode())
    for name, content in sorted(tree.items()):
        digest.update(f"{name!a} {len(content)} ".encode() + content)
    return digest.hexdigest()[:32]


def _sources(tree: Tree, folders: Sequence[str]) -> list[str]:
    prefixes = tuple(f"{folder}/" for folder in folders)
    return sorted(name for name in tree if name.startswith(prefixes) and name.endswith(".c"))


@contextlib.contextmanager
def _announced_if_slow(toolchain: Toolchain) -> Iterator[None]:
    notice = (
        f"building the firmware with {Path(toolchain.compiler[0]).name}."
        " A first build can take two minutes; later runs reuse it."
    )
    timer = threading.Timer(_SLOW_SECONDS, logging.getLogger("dut.build").warning, [notice])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _build_once(tree: Tree, toolchain: Toolchain, flags: Sequence[str], image: Path) -> None:
    import filelock  # slow to import, and not needed once the image is cached

    image.parent.mkdir(parents=True, exist_ok=True)
    try:
        with filelock.FileLock(f"{image}.lock", timeout=_COMMAND_SECONDS):
            if not image.exists():
                with tempfile.TemporaryDirectory(
                    prefix=WORKSPACE_PREFIX, dir=image.parent
                ) as workspace:
                    _Build(tree, toolchain, flags, Path(workspace)).link(image)
    except filelock.Timeout:
        raise BuildError("another build of it has not finished") from None


class _Build:
    """Compiles a copy of the tree, so that the cache holds exactly what was hashed."""

    def __init__(
        self, tree: Tree, toolchain: Toolchain, flags: Sequence[str], workspace: Path
    ) -> None:
        self._tree = tree
        self._toolchain = toolchain
        self._workspace = workspace
        self._folders = (*_PORTABLE_FOLDERS, *toolchain.folders)
        self._flags = [*toolchain.compile_flags, *flags, "-Icore", "-I."]
        includes_c = any(_INCLUDES_C_FILE.search(content) for content in tree.values())
        self._headers = _digest(
            {name: text for name, text in tree.items() if includes_c or not name.endswith(".c")}
        )
        for name, content in tree.items():
            path = workspace / PurePosixPath(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)

    def link(self, image: Path) -> None:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = list(pool.map(self._compile, _sources(self._tree, self._folders)))
        self._produce(image, [*map(str, objects), *self._toolchain.link_flags])

    def _compile(self, name: str) -> Path:
        arguments = [*self._flags, "-c", name]
        if b"RB_BUILD_ID" in self._tree[name]:
            arguments.append(f"-DRB_BUILD_ID={_build_id(self._tree)}")
        key = _digest({name: self._tree[name]}, self._headers, self._toolchain.identity, *arguments)
        result = self._workspace.parent / f"{key}.o"
        if not reuse(result):
            self._produce(result, arguments)
        return result

    def _produce(self, result: Path, arguments: list[str]) -> None:
        """The result appears whole or not at all, also if another build makes the same one."""
        try:
            done = subprocess.run(
                [*self._toolchain.compiler, *arguments, self._toolchain.output_flag + result.name],
                cwd=self._workspace,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=_COMMAND_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise BuildError(f"the compiler did not finish in {_COMMAND_SECONDS} s") from None
        made = self._workspace / result.name
        if done.returncode != 0 or not made.exists():
            lines = done.stdout.decode(errors="replace").splitlines()[:_MESSAGE_LINES]
            raise BuildError("\n".join(lines) or f"{self._toolchain.compiler[0]} made no output")
        if not result.exists():
            made.replace(result)
