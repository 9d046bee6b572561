import pytest

from dut import build_firmware
from tests.dut.probes import probe_tree


@pytest.fixture(scope="session")
def probe_source(tmp_path_factory):
    return probe_tree(tmp_path_factory.mktemp("probes") / "firmware")


@pytest.fixture(scope="session")
def probe_image(probe_source):
    return build_firmware(probe_source)
