import os
import signal
import sys
from pathlib import Path

import pytest

# The matrices here are small, and with a worker on each core more threads only cost time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Many tests start Python, which would compile the whole project anew each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


@pytest.fixture(scope="session", autouse=True)
def state_of_its_own(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RELAYBENCH_STATE", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def public_records():
    folder = Path(__file__).resolve().parents[2] / "shared" / "records"
    if not folder.is_dir():
        pytest.skip("the public fault records are not beside this checkout")
    return folder


@pytest.fixture(scope="session", autouse=True)
def signals_are_heard():
    """A child inherits the deafness of nohup or of a background job, but not a handler."""
    for number in signal.Signals:
        if number.name in ("SIGINT", "SIGHUP") and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
