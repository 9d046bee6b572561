"""Results made up in a test, and run folders that hold them."""

from datetime import UTC, datetime, timedelta

from reports import CaseResult, Check, Run
from reports.store.folder import create_run_folder
from reports.writers.run_writer import RunWriter

SAMPLE = 1 / 1600
LIMITS = {"gain": 0.01, "firmware": 0.0}


def trip(value=0.07, reference=None, nominal=0.07, before="80 ms", verdict="pass", margin=0.5):
    return Check(
        "protection",
        "oc.trip",
        verdict,
        value,
        0.08,
        "s",
        margin=margin,
        uncertainty=SAMPLE / 12**0.5,
        reference=value if reference is None else reference,
        expectation=f"oc.trip rises between 60 ms and {before}",
        nominal=nominal,
        resolution=SAMPLE,
    )


def case(name="a", verdict="pass", *checks, **keys):
    checks = checks or (() if verdict == "skip" else (trip(verdict=verdict),))
    scenario = name.partition("[")[0]
    keys = {"scenario": scenario, "scenario_hash": f"hash of {scenario}", **keys}
    return CaseResult(name, verdict, 0.3, checks, sample_rate=1 / SAMPLE, **keys)


def made_run(*cases, build="b1", days_ago=0, bench=None, **keys):
    started = (datetime.now(UTC) - timedelta(days=days_ago)).isoformat()
    bench = {"name": "lab", "board": {"build_id": build}, "limits": LIMITS, **(bench or {})}
    keys = {"finished": True, "planned": [each.id for each in cases], **keys}
    return Run(started, bench=bench, cases=list(cases), **keys)


def stored(folder, run):
    RunWriter(create_run_folder(folder), run).finish()
    return folder
