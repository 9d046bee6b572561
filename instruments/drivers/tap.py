"""A way to listen to everything that any bank asks of its generators, for a bug report."""

import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

Listener = Callable[[dict[str, object]], None]

_SHOWN_BYTES = 16
_listeners: list[Listener] = []
_one_at_a_time = threading.RLock()


@contextmanager
def tapped(listener: Listener) -> Iterator[None]:
    """Until the block ends, `listener` gets each event as a mapping that JSON can hold.

    Its `kind` is "call" for a request to a bank. On a link it is "opened", "sent", "received",
    "lost" or "note", with the `resource` and a `text`.
    """
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def is_tapped() -> bool:
    return bool(_listeners)


def tell(kind: str, data: bytes = b"", **facts: object) -> None:
    """Pass an event on, with binary `data` abridged."""
    for listener in _listeners:
        event = {"kind": kind, **facts}
        if data:
            start = data[:_SHOWN_BYTES].hex()
            event["data"] = {"bytes": len(data), "crc32": zlib.crc32(data), "start": start}
        with _one_at_a_time, suppress(Exception):  # one that fails must not keep an output on
            listener(event)
