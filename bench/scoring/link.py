"""The link layer: did every sample arrive, whole and on time?"""

from functools import lru_cache

from dut import Capture, receive_advice
from reports import Check
from reports.results import Verdict


def score_link(capture: Capture, budget: int | None) -> list[Check]:
    """Lost data is an error of the bench. A crash or a missed deadline fails the firmware."""
    link = capture.link
    # A crash cuts a frame short and loses the rest, and an error beside it would outrank it.
    harm: Verdict = "fail" if link.crashed else "error"
    # Samples that the board itself missed are not lost by the link.
    loss: Verdict = "fail" if link.overruns and not link.damaged_frames else harm
    checks = [
        _none_of("damaged_frames", link.damaged_frames, harm, "frames arrived damaged"),
        _none_of("resets", link.resets, harm, "the board restarted during the capture"),
        _none_of("overruns", link.overruns, "fail", "the board missed its sample deadline"),
        _none_of("dropped_frames", link.dropped_frames, harm, "the serial line could not keep up"),
        _none_of("lost_samples", link.lost_samples, loss, "samples never arrived"),
    ]
    if link.problem:
        checks.insert(0, Check("link", "capture", harm, message=link.problem))
    if errors := link.receive_errors:  # each command has a CRC, and was repeated until it was whole
        checks.append(
            Check("link", "receive_errors", "pass", errors, message=receive_advice(errors))
        )
    return checks if budget is None else [*checks, _cost(capture, budget)]


@lru_cache(maxsize=64)
def _none_of(name: str, count: int, verdict: Verdict, message: str) -> Check:
    if count == 0:
        return Check("link", name, "pass", 0, 0)
    return Check("link", name, verdict, count, 0, message=message)


def _cost(capture: Capture, budget: int) -> Check:
    if not capture.cost_unit:
        return Check("link", "cost", "skip", message="not measured: this board counts no cycles")
    over = capture.worst_cost > budget
    return Check(
        "link",
        "cost",
        "fail" if over else "pass",
        capture.worst_cost,
        budget,
        capture.cost_unit,
        message="the worst sample cost more than the budget" if over else "",
        margin=1 - capture.worst_cost / budget,
    )
