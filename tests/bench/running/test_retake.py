"""A spike may earn a relay another shot, and nothing else may."""

import numpy as np
import pytest

from bench.planning.waveform import synthesize
from bench.running.retake import retake
from bench.scoring.shot import score_shot
from bench.stands.rig import Rig
from bench.stands.stand import Log, Shot
from scenarios import load_cases
from tests.bench.harness import virtual_bench, write

# A cycle apart, a steady sine cancels. One code is 0.77 mA, so a spike of 40 leaves 31 mA.
SCENARIO = """
frequency: 50 Hz
source: {model: states, states: [{duration: 200 ms, ia: 1 A}]}
relay: {samples_per_cycle: 32, blocks: {change: {algorithm: superimposed, x: ia}}}
expect: [{output: change.y, below: LIMIT}]
"""


@pytest.mark.parametrize(
    ("limit", "spiked_shots", "retakes", "passes"),
    [("15 mA", 0, 0, True), ("15 mA", 1, 1, True), ("15 mA", 9, 3, False), ("-1 mA", 1, 0, False)],
    ids=["no spike", "one", "in every shot", "it fails anyway"],
)
def test_only_a_spike_that_decides_is_played_again(tmp_path, limit, spiked_shots, retakes, passes):
    (case,) = load_cases(write(tmp_path, SCENARIO.replace("LIMIT", limit)))
    spikes, log = iter([40] * spiked_shots), Log()

    def strike(codes, rate):
        codes[0, 300] += np.uint16(next(spikes, 0))
        return codes

    with virtual_bench(simulate={"tolerances": {"spikes": 0}}) as virtual:
        virtual.rewire = strike
        with Rig(virtual.bench) as rig:
            plan = rig.plan(case)
            shot = Shot.of(case, None, 0, plan, synthesize(case, plan))
            seen = rig.shoot(shot, log)
            scored = score_shot(case, plan, shot.waveform, seen)
            _, scored = retake(case, shot, seen, scored, rig, log) or (seen, scored)
    assert len(log.retries) == retakes
    assert [c.verdict == "pass" for c in scored.checks if c.layer == "protection"] == [passes]
