"""Plays a file from `relaybench doctor --record` against today's drivers.

    python -m tests.instruments.replay FILE

The bank is asked what it was asked then, and each query gets the reply that it got during the
same request, or else its latest earlier one. So a mended driver may reorder or drop commands.
A query that the file lacks stops the replay.
"""

import json
import sys
import zlib
from collections import defaultdict, deque
from pathlib import Path
from unittest import mock

import numpy as np

from instruments import GeneratorBank, InstrumentError, InstrumentLost
from instruments.drivers.link import Link


class NotRecorded(Exception):
    """A driver asked what the recorded one never did."""


class Tape:
    def __init__(self, events):
        self.buses, self.checksums, self.requests = {}, defaultdict(set), []
        self.due, self.latest, self.uploads = {}, {}, defaultdict(dict)
        asked = {}
        for event in events:
            kind, resource = event["kind"], event.get("resource")
            if kind == "call":
                self.requests.append((event, replies := defaultdict(deque)))
            elif kind == "opened":
                self.buses[resource] = event["text"]
            elif kind == "sent":
                asked[resource] = event["text"]
                self.checksums[resource].add(event.get("data", {}).get("crc32"))
            elif kind in ("received", "lost") and resource in asked:
                replies[resource, asked.pop(resource)].append(event)

    def reply(self, resource, query):
        key = resource, query
        if self.due.get(key):
            self.latest[key] = self.due[key].popleft()
        if key not in self.latest:
            raise NotRecorded(f"{resource} was never asked {query}")
        return self.latest[key]


class RecordedLink(Link):
    tape: Tape

    def open(self):
        if self.resource not in self.tape.buses:
            raise InstrumentLost(f"{self.resource}: cannot connect")
        self.bus, self._session, self._reply_owed = self.tape.buses[self.resource], object(), False

    def identify(self):
        return self.query("*IDN?")

    def write(self, text, data=b"", end=b"\n"):
        if data:
            self.tape.uploads[self.resource][text[:2]] = data

    def answer(self, query):
        event = self.tape.reply(self.resource, query)
        if event["kind"] == "lost":
            self._reply_owed = True
            raise InstrumentLost(f"{self.resource}: {event['text']} after {query}")
        return event

    def query_bytes(self, text, complete=bool, extra=0.0):
        return self.answer(text)["text"].encode()

    def query_block(self, text, header, size):
        """The file has only a block's checksum. One that matched an upload matches it again."""
        event = self.answer(text)
        block = event.get("data", {"bytes": 0, "crc32": zlib.crc32(b"")})
        data = bytes(block["bytes"])
        if block["crc32"] in self.tape.checksums[self.resource]:
            data = self.tape.uploads[self.resource].get(f"C{text[-1]}", data)
        return event["text"].encode(), data


def replay(path):
    """For each recorded request, its name and the error that it now ends in, or None."""
    lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    tape, bank, outcomes = Tape(map(json.loads, lines)), None, []
    link = type("Link", (RecordedLink,), {"tape": tape})
    with mock.patch("instruments.bank.Link", link):
        for call, replies in tape.requests:
            tape.due = replies
            try:
                if call["name"] == "open":
                    bank = None
                    bank = GeneratorBank.open(call["resources"], call["safe_range"], settle=0)
                elif bank and call["name"] == "load":
                    bank.load(_waveforms(call), call["sample_rate"], call["loop"])
                elif bank:
                    bank.fire()
                outcomes.append((call["name"], None))
            except InstrumentError as error:
                outcomes.append((call["name"], str(error)))
    return outcomes


def _waveforms(call):
    return {
        (wave["unit"], wave["channel"]): np.linspace(wave["low"], wave["high"], wave["points"])
        for wave in call["waves"]
    }


if __name__ == "__main__":
    for name, error in replay(sys.argv[1]):
        print(f"{name}: {error or 'ok'}")
