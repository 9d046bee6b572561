"""The families of generators, and the choice of a driver from an instrument's reply to *IDN?.

An emulator never reads its driver's table of models, so a mistake in one shows against the other.
"""

from importlib.metadata import entry_points
from typing import NamedTuple

from instruments.drivers.agilent33220 import Agilent33220
from instruments.drivers.errors import InstrumentError
from instruments.drivers.generator import Generator
from instruments.drivers.keysight import Keysight
from instruments.drivers.rigol import Rigol
from instruments.drivers.rigol_sequence import RigolSequence
from instruments.drivers.siglent import Siglent
from instruments.drivers.tektronix import Tektronix

ENTRY_POINT_GROUP = "relaybench.generators"


class GeneratorFamily(NamedTuple):
    """One vendor's generators. Its models and their limits are its drivers' `limits_by_model`."""

    name: str
    title: str
    drivers: tuple[type[Generator], ...]
    emulator: str  # "module:function" in instruments.emulators, which a real bench never imports


GENERATOR_FAMILIES = (
    GeneratorFamily(
        "keysight", "Keysight 33220A/33500/33600A", (Keysight, Agilent33220), "keysight:emulate"
    ),
    GeneratorFamily("rigol", "Rigol DG800/900/1000Z/2000", (Rigol, RigolSequence), "rigol:emulate"),
    GeneratorFamily("siglent", "Siglent SDG1000X/2000X", (Siglent,), "siglent:emulate"),
    GeneratorFamily("tektronix", "Tektronix AFG3000/31000", (Tektronix,), "tektronix:emulate"),
)
FAMILY_NAMES = tuple(family.name for family in GENERATOR_FAMILIES)


def check_emulated(name: str) -> str:
    """The name of an emulator, "family" or "family:MODEL", in its usual case."""
    vendor, colon, model = (part.strip() for part in name.partition(":"))
    family = next((each for each in GENERATOR_FAMILIES if each.name == vendor.lower()), None)
    if family is None:
        raise ValueError(
            f"no emulator for {name!r}; there are {', '.join(FAMILY_NAMES)}, each alone or with a "
            "model, as in siglent:SDG1032X"
        )
    if colon and not any(driver.supports(f",{model}") for driver in family.drivers):
        raise ValueError(f"no emulator for {name!r}; the models are the {family.title}")
    return family.name + colon + model.upper()


def driver_for(resource: str, identity: str) -> type[Generator]:
    """The shipped driver for an instrument, an installed one, or else that of its relatives."""
    shipped = [driver for family in GENERATOR_FAMILIES for driver in family.drivers]
    for driver in shipped:
        if driver.supports(identity):
            return driver
    broken = ""
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            installed: type[Generator] = entry.load()
            if not issubclass(installed, Generator):
                raise TypeError("it is not a subclass of instruments.Generator")
            if installed.supports(identity):
                return installed
        except Exception as error:  # one broken package must not hide another's driver
            broken += f" The installed driver {entry.name!r} failed: {error}."
    for driver in shipped:
        if driver.may_support(identity):
            return driver
    *others, last = (family.title for family in GENERATOR_FAMILIES)
    raise InstrumentError(
        f"{resource}: no driver for {identity[:200]!r}, so its outputs are as they were. There "
        f"are drivers for the {', '.join(others)} and {last}; add others under the entry point "
        f"{ENTRY_POINT_GROUP}.{broken}"
    )
