import subprocess
import sys

import pytest

from instruments import InstrumentError
from instruments.families import driver_for


def test_the_refusal_names_every_family():
    with pytest.raises(InstrumentError, match=r"the Keysight .*, Rigol .*, Siglent .* and Tektr"):
        driver_for("here", "ACME,1,2,3")


def test_a_real_bench_imports_no_emulator():
    code = "import sys, instruments.families; print('instruments.emulators' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
