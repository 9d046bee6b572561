"""From a firmware tree to an image, for each target."""

from dut.build.firmware import build_id as build_id
from dut.build.targets import TARGETS as TARGETS
