"""An emulated unit behind a VXI-11 server, a pseudo-terminal or a USB device.

PyVISA and pyvisa-py run unchanged against each. Unlike a socket, these buses keep half a message
or an unread reply from one session to the next.
"""

import errno
import os
import select
import socket
import struct
import threading
import time
from collections import Counter, deque
from contextlib import contextmanager, suppress
from functools import partial
from types import SimpleNamespace

import pytest
import usb.backend
import usb.core

from instruments import GeneratorBank
from instruments.emulators import EmulatorRack
from instruments.emulators.unit import Dropped
from tests.instruments.helpers import SAFE, Lab


class Bus:
    """`failing` counts how many more times each of a bus's steps is to fail."""

    def __init__(self, unit):
        self.unit, self.failing = unit, Counter()
        self.received, self.replies = bytearray(), deque()

    def fails(self, step):
        failed = self.failing[step] > 0
        self.failing[step] -= failed
        return failed

    def obey(self, commands):
        with self.unit.lock:
            if reply := self.unit.handle(commands):
                self.replies.append((self.unit.reply_at, reply))

    def take(self, data, end):
        self.received += data
        if end:
            message, self.received = bytes(self.received), bytearray()
            self.obey(self.unit.split_message(message))

    def reply_within(self, seconds):
        wait = self.replies[0][0] - time.monotonic() if self.replies else float("inf")
        time.sleep(max(0, min(wait, seconds)))
        return self.replies.popleft()[1] if wait <= seconds else None

    def give(self, reply, size):
        if reply[size:]:
            self.replies.appendleft((0, reply[size:]))
        return reply[:size], not reply[size:]


class Vxi11(Bus):
    """The core channel, on ONC RPC. Its steps are "link", "write" and "clear"."""

    LARGEST_WRITE, END, IO_TIMEOUT, IO_ERROR, NO_ACCESS = 4096, 8, 15, 17, 3

    def __enter__(self):
        self.endless_reply, self.reads_of_it = None, 0
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.resource = f"TCPIP::127.0.0.1,{self.listener.getsockname()[1]}::INSTR"
        threading.Thread(target=self.accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def accept(self):
        with suppress(OSError):
            while True:
                connection = self.listener.accept()[0]
                threading.Thread(target=self.serve, args=[connection], daemon=True).start()

    def serve(self, connection):
        procedures = {10: self.link, 11: self.write, 12: self.read, 15: self.clear}
        with connection, connection.makefile("rb") as stream, suppress(OSError, Dropped):
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            call = b""
            while mark := stream.read(4):
                call += stream.read(int.from_bytes(mark) & 0x7FFFFFFF)
                if mark[0] & 0x80:
                    number, procedure = struct.unpack_from(">I16xI", call)
                    result = procedures.get(procedure, lambda _: bytes(4))(call[40:])
                    reply, call = struct.pack(">6I", number, 1, 0, 0, 0, 0) + result, b""
                    connection.sendall(struct.pack(">I", 1 << 31 | len(reply)) + reply)

    def link(self, _):
        return struct.pack(">4I", self.NO_ACCESS * self.fails("link"), 1, 0, self.LARGEST_WRITE)

    def write(self, arguments):
        flags, length = struct.unpack_from(">12x2I", arguments)
        if self.fails("write"):
            self.take(arguments[20:][: length // 2], end=False)
            return struct.pack(">2I", self.IO_TIMEOUT, length // 2)
        self.endless_reply = None
        self.take(arguments[20:][:length], flags & self.END)
        return struct.pack(">2I", 0, length)

    def read(self, arguments):
        size, milliseconds, flags, terminator = struct.unpack_from(">4x2I4x2I", arguments)
        if self.unit.clock() < self.unit.unreadable_until:
            self.replies.clear()
            return struct.pack(">3I", self.IO_ERROR, 0, 0)
        if not (reply := self.endless_reply or self.reply_within(milliseconds / 1000)):
            return struct.pack(">3I", self.IO_TIMEOUT, 0, 0)
        if reply.startswith(b"WVDT"):  # as an SDG2042X did: no END, whatever size was asked
            self.endless_reply, data, reason = reply, reply, 0
            self.reads_of_it += 1
        else:
            stop = reply.find(terminator) + 1 if flags & 0x80 else 0
            data, end = self.give(reply, min(size, stop or size))
            reason = 4 * end | 2 * (len(data) == stop) | (len(data) == size)
        return struct.pack(">3I", 0, reason, len(data)) + data + bytes(-len(data) % 4)

    def clear(self, _):
        if self.fails("clear"):
            return struct.pack(">I", self.IO_ERROR)
        self.received.clear()
        self.replies.clear()
        return bytes(4)


class Serial(Bus):
    """With "write" failing, all but 8 bytes of the next 50 ms are lost, unknown to the sender."""

    def __enter__(self):
        tty = pytest.importorskip("tty", reason="needs a pseudo-terminal", exc_type=ImportError)
        self.near, self.far = os.openpty()
        tty.setraw(self.far)
        self.resource, self.serving = f"ASRL{os.ttyname(self.far)}::INSTR", True
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.serving = False
        self.thread.join()
        os.close(self.near)
        os.close(self.far)

    def serve(self):
        while self.serving:
            if select.select([self.near], [], [], 0.01)[0]:
                if lost := self.fails("write"):
                    time.sleep(0.05)
                self.received += os.read(self.near, 1 << 16)[: 8 if lost else None]
            while (commands := self.unit.take_message(self.received)) is not None:
                self.obey(commands)
            while self.replies and (reply := self.reply_within(0)):
                os.write(self.near, reply)


class Usb(Bus, usb.backend.IBackend):
    """A USBTMC device, in the place of libusb beneath PyUSB."""

    resource = "USB0::0x1234::0x5678::EMULATED::INSTR"
    FIELDS = dict.fromkeys(
        """bLength bDescriptorType bcdUSB bDeviceClass bDeviceSubClass bDeviceProtocol
        bMaxPacketSize0 bcdDevice iManufacturer iProduct address bus port_number port_numbers speed
        wTotalLength iConfiguration bMaxPower extra_descriptors bInterfaceNumber bAlternateSetting
        bInterfaceProtocol iInterface bInterval bRefresh bSynchAddress""".split(),  # noqa: SIM905
        0,
    )

    def __enter__(self):
        self.plugged_in, self.patch = True, pytest.MonkeyPatch()
        self.patch.setattr(usb.core, "find", partial(usb.core.find, backend=self))
        return self

    def __exit__(self, *_):
        self.patch.undo()

    def described(self, **fields):
        return SimpleNamespace(**self.FIELDS, **fields, bmAttributes=2)

    def enumerate_devices(self):
        return [0] * self.plugged_in

    def get_device_descriptor(self, _):
        numbers = {"idVendor": 0x1234, "idProduct": 0x5678}
        return self.described(**numbers, iSerialNumber=1, bNumConfigurations=1)

    def get_configuration_descriptor(self, *_):
        return self.described(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, device, interface, alternative, configuration):
        if alternative:
            raise IndexError
        return self.described(bNumEndpoints=2, bInterfaceClass=0xFE, bInterfaceSubClass=3)

    def get_endpoint_descriptor(self, device, endpoint, *_):
        return self.described(bEndpointAddress=(0x01, 0x82)[endpoint], wMaxPacketSize=512)

    def get_configuration(self, *_):
        return 1

    open_device = close_device = set_configuration = get_configuration
    claim_interface = release_interface = set_interface_altsetting = get_configuration

    def ctrl_transfer(self, handle, kind, request, value, index, buffer, timeout):
        answer = bytes(len(buffer))
        if request == 6:  # a string: the list of languages, or the serial number
            text = "EMULATED".encode("utf-16-le") if value & 0xFF else b"\x09\x04"
            answer = bytes([len(text) + 2, 3]) + text
        return self.filled(buffer, answer)

    def bulk_write(self, handle, endpoint, interface, packet, timeout):
        kind, self.tag, self.size, end = struct.unpack_from("<2B2xIB", packet)
        if kind == 1:
            if self.fails("write"):
                self.take(bytes(packet[12:][: self.size // 2]), end=False)
                raise usb.core.USBTimeoutError("timed out", errno=errno.ETIMEDOUT)
            self.take(bytes(packet[12:][: self.size]), end)
        return len(packet)

    def bulk_read(self, handle, endpoint, interface, buffer, timeout):
        if not (reply := self.reply_within(timeout / 1000)):
            raise usb.core.USBTimeoutError("timed out", errno=errno.ETIMEDOUT)
        data, end = self.give(reply, min(self.size, 104))  # as short as an SDG2122X's first piece
        header = struct.pack("<3BxIB3x", 2, self.tag, ~self.tag & 0xFF, len(data), end)
        return self.filled(buffer, header + data)

    @staticmethod
    def filled(buffer, data):
        memoryview(buffer)[: len(data)] = data
        return len(data)


@contextmanager
def lab_on(kind, model, timeout=2.0, settle=0, realtime=False):
    """One unit on a bus. On the way out, it checks that every output is off."""
    with EmulatorRack([model], realtime) as rack, kind(rack.units[0]) as bus:
        shots, transcript = [], []
        rack.on_trigger = shots.append
        with GeneratorBank.open(
            [bus.resource], SAFE, "@py", timeout, transcript.append, settle
        ) as bank:
            try:
                yield Lab(rack, bank, shots, transcript=transcript), bus
            finally:
                rack.faults(0).clear()
                bus.failing.clear()
        assert rack.outputs() == {}
