"""Results written by hand, and a reader for the report that is made of them."""

import base64
import json
import zlib
from html.parser import HTMLParser

import numpy as np

from reports import CaseResult, Check, Run
from reports.store.folder import case_folder_name
from reports.store.plots import Plot, save_plots, unpack
from reports.writers.html import write_report

HOSTILE = '=1+1</script><img src=x onerror="alert(1)">\'&amp;]]>\x1b[2J\x00\u202e[bold]\ud800'
AS_TEXT = '=1+1</script><img src=x onerror="alert(1)">\'&amp;]]>' r"\x1b[2J\x00\u202e[bold]\ud800"

BENCH = {
    "name": "lab-2",
    "generators": [{"resource": "USB0::1::INSTR", "identity": "Maker,G100,SN77,1.0"}],
    "board": {"name": "launchxl", "build_id": "feedc0de0001", "protocol": 1},
    "calibration": {
        "date": "2025-02-03",
        "generators": ["Maker,G100,SN77,1.0"],
        "board": "launchxl",
        "wires": [
            {"generator": 1, "channel": 2, "input": 3, "gain": 1.0021, "offset": 0.002, "skew": 0}
        ],
    },
    "limits": {"gain": 0.01, "firmware": 0.0},
}
HELD = Check("firmware", "phasor.rms", "pass", 1e-6, 4e-6, "A", 0.01, margin=0.75)
BROKEN = Check(
    "firmware", "phasor.rms", "fail", 0.5, 4e-6, "A", 0.25, "the board gave 1.5", margin=-1e5
)


def case(name, *checks, **fields):
    checks = checks or (HELD,)
    verdict = "fail" if any(check.verdict == "fail" for check in checks) else "pass"
    return CaseResult(name, verdict, 0.5, checks, **fields)


def run_of(*cases, **fields):
    defaults = {"bench": BENCH, "finished": True, "planned": [each.id for each in cases]}
    return Run("2025-03-04T05:06:07+01:00", cases=list(cases), **defaults | fields)


def hostile_run():
    text = HOSTILE
    rises = f"trip rises between 1 ms and 2 ms {text}"
    checks = [Check("protection", text, "fail", 1, 2, text, 0.1, text, -1, expectation=rises)]
    words = {"scenario": text, "scenario_hash": text, "description": text, "bench": text}
    lists = {"tags": (text,), "warnings": (text,), "retries": (text,)}
    cases = [
        case(f"{text}{n}", *checks, parameters={text: f"{text}{n}"}, **words, **lists)
        for n in range(2)
    ]
    bench = {
        "name": text,
        "generators": [{"resource": text, "identity": text}],
        "board": {"name": text, "build_id": text},
        "rescored_from": text,
    }
    run = run_of(*cases, CaseResult("skipped", "skip", reason=text), bench=bench)
    run.started = run.operator = run.serial_number = run.problem = text
    run.regressions, run.changes, run.software = [text], [text], {text: text}
    run.planned.append(text)
    return run


def store_curve(folder, case_id, actual, expected, kind="output", name="phasor.rms"):
    case_folder = folder / case_folder_name(case_id)
    case_folder.mkdir(parents=True)
    times = np.linspace(0, 0.5, len(actual))
    save_plots(case_folder, [Plot(kind, name, "A", times, actual, expected)])
    return case_folder


def _unpacked(name, data):
    if name.startswith("details"):
        return json.loads(zlib.decompress(base64.b64decode(data)))
    if name.startswith("curves"):
        plots = unpack(base64.b64decode(data["packed"])) if data["packed"] else []
        return data | {"plots": [heading | {"curves": curves} for heading, curves in plots]}
    return data


class Report(HTMLParser):
    """`text` is what each section says with no script run, and `data` each block of JSON."""

    def __init__(self, folder, run=None, **options):
        super().__init__()
        if run:
            write_report(folder, run, **options)
        self.tags, self.text, self.data = [], {}, {}
        self._section = self._block = None
        self.source = (folder / "report.html").read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, name, attributes):
        self.tags.append((name, dict(attributes)))
        if name == "section":
            self._section = dict(attributes)["id"]
        self._block = dict(attributes).get("id") if name == "script" else None

    def handle_data(self, text):
        if self._block:
            self.data[self._block], self._block = _unpacked(self._block, json.loads(text)), None
        elif self._section:
            before = self.text.get(self._section, "")
            self.text[self._section] = f"{before} {text.strip()}".strip()
