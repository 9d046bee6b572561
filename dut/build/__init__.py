"""From a firmware tree to an image, for each target."""

from dut.build.firmware import build_id as build_id, build_image as build_image
from dut.build.launchpad import check_flash_tools as check_flash_tools, flash as flash
from dut.build.targets import TARGETS as TARGETS
