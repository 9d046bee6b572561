"""Each family's emulator: the time to load and fire, or with `suite`, the default suite on it.

python benchmarks/generators.py [suite]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from instruments import GeneratorBank
from instruments.emulators import FAMILIES, EmulatorRack

VOLTS = 1.65 + 1.5 * np.sin(np.linspace(0, 32 * np.pi, 13_000))
# Most cases play on the first four channels. Those that a rack is too small for are skipped.
RACKS = [
    *(([family] * 4, "burst") for family in FAMILIES),
    (["keysight:33522A"] * 4, "burst"),
    (["keysight:33220A"] * 4, "burst"),
    (["rigol:DG2102", "rigol:DG972", "rigol:DG822", "rigol:DG832"], "burst"),
    (["tektronix:AFG3022B", "tektronix:AFG3102", "tektronix:AFG3052C", "tektronix"], "burst"),
    (["keysight:33521A", "siglent:SDG1032X", "siglent:SDG1062X"], "burst"),
    (["siglent", "tektronix", "rigol", "keysight"], "burst"),
    (["rigol", "keysight", "siglent", "tektronix"], "burst"),
    (["tektronix", "siglent", "keysight", "rigol"], "loop"),
    (["rigol:DG811", "keysight:33220A", "tektronix:AFG3021B", "siglent:SDG1032X"], "burst"),
    (["siglent:SDG1032X"], "loop"),
]


def milliseconds(family: str, units: int, channels: int) -> float:
    waveforms = {(index // 2, index % 2 + 1): VOLTS for index in range(channels)}
    times = []
    with (
        EmulatorRack([family] * units) as rack,
        GeneratorBank.open(rack.resources, (0.0, 3.3), settle=0) as bank,
    ):
        for _ in range(100):
            start = time.perf_counter()
            bank.load(waveforms, 40_000)
            bank.fire()
            times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def verdicts(generators: list[str], play: str) -> Counter[str]:
    """The verdicts of the default suite on a virtual bench of these generators."""
    with tempfile.TemporaryDirectory() as name:
        bench, out = Path(name, "bench.yaml"), Path(name, "run")
        bench.write_text(json.dumps({"simulate": {"generators": generators}, "play": play}))
        main = "import sys; from bench.cli import main; sys.exit(main())"
        arguments = ["run", "--bench", str(bench), "--out", str(out), "--jobs", "1"]
        subprocess.run([sys.executable, "-c", main, *arguments], stdout=subprocess.DEVNULL)
        cases = json.loads((out / "results.json").read_text(encoding="utf-8"))["cases"]
    return Counter(case["verdict"] for case in cases)


def suite() -> int:
    sound = True
    for generators, play in RACKS:
        counts = verdicts(generators, play)
        sound &= counts["pass"] > 0 and counts.keys() <= {"pass", "skip"}
        print(f"{dict(counts)} {play}: {', '.join(generators)}", flush=True)
    return 0 if sound else 1


if __name__ == "__main__":
    if sys.argv[1:] == ["suite"]:
        sys.exit(suite())
    print("median ms   1 channel, 1 unit   1 channel, 4 units   8 channels, 4 units")
    for name in FAMILIES:
        figures = (milliseconds(name, *size) for size in ((1, 1), (4, 1), (4, 8)))
        print(f"{name:10}", *(f"{figure:19.1f}" for figure in figures))
