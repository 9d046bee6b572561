"""The choice of a driver from an instrument's reply to *IDN?."""

from importlib.metadata import entry_points

from instruments.drivers.errors import InstrumentError
from instruments.drivers.generator import Generator
from instruments.drivers.keysight import Keysight
from instruments.drivers.rigol import Rigol
from instruments.drivers.siglent import Siglent
from instruments.drivers.tektronix import Tektronix

ENTRY_POINT_GROUP = "relaybench.generators"
_SHIPPED: tuple[type[Generator], ...] = (Keysight, Rigol, Siglent, Tektronix)


def driver_for(resource: str, identity: str) -> type[Generator]:
    """The shipped driver for an instrument, or else an installed one."""
    for driver in _SHIPPED:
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
    raise InstrumentError(
        f"{resource}: no driver for {identity[:200]!r}, so its outputs are as they were. There "
        "are drivers for the Keysight 33500B/33600A, Rigol DG1000Z, Siglent SDG1000X/2000X and "
        f"Tektronix AFG31000/3000C; add others under the entry point {ENTRY_POINT_GROUP}.{broken}"
    )
