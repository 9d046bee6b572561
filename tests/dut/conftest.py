import os

import pytest

from dut import BuildError, build_firmware
from tests.dut.probes import probe_tree


@pytest.fixture(scope="session")
def probe_source(tmp_path_factory):
    return probe_tree(tmp_path_factory.mktemp("probes") / "firmware")


@pytest.fixture(scope="session")
def probe_image(probe_source):
    return build_firmware(probe_source)


@pytest.fixture(scope="session")
def sanitized_image(probe_source):
    try:
        return build_firmware(probe_source, sanitize=True)
    except BuildError as error:
        if "CI" in os.environ:
            raise
        pytest.skip(f"this compiler has no sanitizers: {error}")
