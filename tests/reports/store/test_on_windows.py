import signal
import sys
import threading

import pytest

from bench.running.stopping import StopSignals
from reports.store import replace_file

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="only Windows behaves so")


def test_a_file_is_replaced_once_its_reader_lets_go(tmp_path):
    path = tmp_path / "results.json"
    path.write_text("old")
    with path.open() as reader:
        threading.Timer(0.5, reader.close).start()
        replace_file(path, "new")
    assert path.read_text() == "new"


def test_ctrl_break_stops_a_run_in_good_order():
    with pytest.raises(KeyboardInterrupt, match="SIGBREAK"), StopSignals():
        assert signal.getsignal(signal.SIGBREAK) != signal.SIG_DFL
        signal.raise_signal(signal.SIGBREAK)
