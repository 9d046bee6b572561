"""A serial port, and the course of a capture over one."""

from dut.serial.client import ClientRelay as ClientRelay
