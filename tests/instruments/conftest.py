import time
from types import SimpleNamespace

import pytest

from instruments import bank
from instruments.drivers import link


@pytest.fixture
def clock(monkeypatch):
    """A clock for an emulator, which only the drivers' waits move. They take no real time."""
    waits = []
    still = SimpleNamespace(sleep=waits.append, monotonic=time.monotonic)
    for module in (bank, link):
        monkeypatch.setattr(module, "time", still)
    start = time.monotonic() + 100

    def now():
        return start + sum(waits)

    now.waits = waits
    return now
