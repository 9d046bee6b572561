"""Builds a firmware tree. Objects and images are cached by the content that made them.

One is reused only while these are the same: the content of every file that the compiler listed as
read, wherever it lies; the libraries and linker scripts that the command names by path; and the
compiler, its options and its search variables. With a compiler that lists nothing, none is reused.
"""

import contextlib
import logging
import os
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from dut.build.cache import WORKSPACE_PREFIX, prune, users_cache
from dut.build.inputs import Inputs, digest
from dut.build.products import Product, Products
from dut.build.targets import TARGETS
from dut.build.toolchain import COMMAND_SECONDS, Toolchain
from dut.errors import BuildError

FIRMWARE = Path(__file__).parents[1] / "firmware"

_PORTABLE_FOLDERS = ("core", "estimators", "elements")
_MESSAGE_LINES = 30
_SLOW_SECONDS = 5.0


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
    return build_image(source, target, sanitize, flags, cache).path


def build_id(source: Path = FIRMWARE, target: str = "host") -> str:
    """What a board that was built from this tree reports. It takes a build to find that out."""
    return build_image(source, target).build_id


def build_image(
    source: Path,
    target: str,
    sanitize: bool = False,
    flags: Sequence[str] = (),
    cache: Path | None = None,
) -> Product:
    """As `build_firmware`, with the image's build id, warnings and map."""
    if target not in TARGETS:
        raise BuildError(f"unknown target '{target}'; known: {', '.join(TARGETS)}")
    inputs, home = Inputs(source), cache or users_cache()
    build = _Build(inputs, TARGETS[target](sanitize), flags, home.absolute() / "firmware")
    try:
        if image := build.cached():
            return image
        if cache:
            return build.once()
        with _announced_if_slow(build.toolchain):
            image = build.once()
        prune(image.path.parent)
    except OSError as error:
        advice = "" if cache else "; RELAYBENCH_CACHE can name another folder"
        raise BuildError(f"cannot build the firmware in {home} ({error}){advice}") from None
    except subprocess.TimeoutExpired:
        raise BuildError(f"the compiler did not finish in {COMMAND_SECONDS} s") from None
    except BuildError as error:
        raise BuildError(f"the firmware in {source} does not build:\n{error}") from None
    return image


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


class _Build:
    """Compiles in the tree itself, where every include means what its author meant."""

    def __init__(
        self, inputs: Inputs, toolchain: Toolchain, flags: Sequence[str], folder: Path
    ) -> None:
        self._inputs, self.toolchain = inputs, toolchain
        self._products = Products(folder, inputs)
        self._sources: list[str] = []
        for part in (*_PORTABLE_FOLDERS, *toolchain.folders):
            found = [n for n in inputs.tree if n.startswith(f"{part}/") and n.endswith(".c")]
            if not found:
                raise BuildError(
                    f"{inputs.folder} is not a whole firmware tree: no C file in {part}/"
                )
            self._sources = sorted([*self._sources, *found])
        self._options = [*toolchain.users_options, *flags]
        self._flags = [*toolchain.compile_flags, *flags, "-Icore", "-I."]
        self._recipe = digest(inputs.tree, toolchain.identity, repr(toolchain), *flags)
        self._ending = f"-{toolchain.image_name}"

    def cached(self) -> Product | None:
        return self._products.find(self._recipe, self._ending)

    def once(self) -> Product:
        import filelock  # slow to import, and not needed once the image is cached

        folder = self._products.folder
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with (
                filelock.FileLock(folder / f"{self._recipe}-build.lock", timeout=COMMAND_SECONDS),
                tempfile.TemporaryDirectory(prefix=WORKSPACE_PREFIX, dir=folder) as workspace,
            ):
                return self.cached() or self._make(Path(workspace))
        except filelock.Timeout:
            raise BuildError("another build of it has not finished") from None

    def _make(self, workspace: Path) -> Product:
        # The id depends on what the compiler reads. Most trees hold all of that, and the first
        # guess stands; otherwise only the files that use the id are compiled again.
        guess = self._build_id([])
        objects = self._compile_all(guess, workspace)
        linked = self._inputs.named_in(self.toolchain.link_flags)
        read = {name for product in objects for name in product.read}
        others = self._inputs.beyond_the_tree(read)
        final = self._build_id([n for n, path in others.items() if not self.toolchain.is_own(path)])
        if final != guess:
            objects = self._compile_all(final, workspace)
        # The linker leaves files where it runs, so it runs beside a copy of its scripts.
        for name, content in self._inputs.tree.items():
            if not name.endswith(".c"):
                path = workspace / PurePosixPath(name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        image, map_flag = workspace / self.toolchain.image_name, self.toolchain.map_flag
        arguments = [*(str(product.path) for product in objects), *self.toolchain.link_flags]
        arguments += [f"{map_flag}{image.name}.map"] if map_flag else []
        said = self._run(arguments, image.name, workspace)
        warnings = "".join(product.warnings for product in objects) + said
        return self._keep(
            self._recipe, self._ending, Product(image, frozenset(read | linked), warnings, final)
        )

    def _build_id(self, other_files: Sequence[str]) -> str:
        """Where the other files lie does not count, so that two PCs agree on it."""
        contents = map(self._inputs.digest_of, other_files)
        return digest(self._inputs.tree, *self._options, *contents)[:12]

    def _compile_all(self, build_id: str, workspace: Path) -> list[Product]:
        # A new header may hide one that was read before.
        headers = sorted(name for name in self._inputs.tree if not name.endswith(".c"))
        setting = digest({}, self.toolchain.identity, *headers)
        option_files = self._inputs.named_in(self._options)

        def compile_one(name: str) -> Product:
            arguments, text = [*self._flags, "-c", name], self._inputs.tree[name]
            if b"RB_BUILD_ID" in text:
                arguments.append(f"-DRB_BUILD_ID={build_id}")
            recipe = digest({name: text}, setting, *arguments)
            if product := self._products.find(recipe, ".o"):
                return product
            scratch = Path(tempfile.mkdtemp(dir=workspace))
            made, listing = scratch / "made.o", scratch / "read.d"
            for flag in self.toolchain.listing_flags:
                arguments.append(flag.format(listing=listing, scratch=scratch))
            said = self._run(arguments, str(made), self._inputs.folder)
            read = frozenset({name, *option_files, *self._inputs.listed_in(listing)})
            return self._keep(recipe, ".o", Product(made, read, said))

        from concurrent.futures import ThreadPoolExecutor  # not needed once the image is cached

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(compile_one, self._sources))

    def _keep(self, recipe: str, ending: str, made: Product) -> Product:
        self._inputs.key(recipe, made.read)  # read first, so that no edit can follow the check
        if name := self._inputs.edited(made.read):
            raise BuildError(f"{name} was saved while it was being compiled; try again")
        return self._products.keep(recipe, ending, made)

    def _run(self, arguments: list[str], output: str, folder: Path) -> str:
        """Returns the tool's warnings."""
        done = subprocess.run(
            [*self.toolchain.compiler, *arguments, self.toolchain.output_flag + output],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=COMMAND_SECONDS,
        )
        lines = done.stdout.decode(errors="replace").splitlines()
        if done.returncode != 0 or not (folder / output).exists():
            nothing = f"{self.toolchain.compiler[0]} made no output"
            raise BuildError("\n".join(lines[:_MESSAGE_LINES]) or nothing)
        return "".join(f"{line}\n" for line in lines if line.strip() not in ("", "<Linking>"))
