"""The wire protocol and its one client."""

from dut.protocol.board import RunBoard as RunBoard
from dut.protocol.configuration import setup_commands as setup_commands
from dut.protocol.messages import Command as Command, Kind as Kind
from dut.setup import Limits as Limits
