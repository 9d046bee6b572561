"""The two least-squares recursions as the literature gives them: a sample at a time, with one
cycle of tabled gains and no re-anchoring. They are for study; scoring uses the batch fit.

With a(m) the model's row at sample m, G = (Σ a·aᵀ)⁻¹ over the new window, o the sample that leaves
and e(m) = x[m] − a(m)ᵀ·X, one step is X ← X + G·a(k)·e(k) − G·a(o)·e(o). Two steps add sample k
with the gain of a window one longer, then drop sample o using the updated X.
"""

import numpy as np

from reference.algorithm import Sampling, Settings
from reference.estimators.parts.fit import Model
from reference.estimators.parts.phasor import Complexes
from reference.estimators.recursive import to_rms
from reference.trace import Samples
from reference.windows import delay


def _tables(model: Model, two_step: bool) -> Samples:
    """For each sample of a cycle: a(k), a(o), and the gain of each."""
    tables = np.empty((model.samples_per_cycle, 4, model.unknowns))
    for phase in range(model.samples_per_cycle):
        rows = model.rows(model.window + 1, phase)
        inverse = np.linalg.pinv(rows[:-1])
        new_gain = (np.linalg.pinv(rows) if two_step else inverse)[:, 0]
        tables[phase] = rows[0], rows[-1], new_gain, inverse @ (rows[-1] @ inverse)
    return tables


@np.errstate(over="ignore", invalid="ignore")
def run_recursion(
    x: Samples,
    settings: Settings,
    sampling: Sampling,
    precision: type[np.float32 | np.float64] = np.float64,
) -> tuple[Complexes, Samples]:
    """The rms phasor of each harmonic (a row each) and the DC, for the settings of
    `recursive_least_squares`. It drifts, or diverges to NaN, as an unanchored relay would."""
    model, two_step = Model.of(settings, sampling), settings["form"] == "two_step"
    cycle, pairs = model.samples_per_cycle, 2 * model.harmonics
    samples = (x - delay(x, 1) if settings["dc"] == "difference" else x).astype(precision)
    tables = [tuple(vectors) for vectors in _tables(model, two_step).astype(precision)]
    unknowns = np.zeros(model.unknowns, precision)
    history, dc = np.empty((len(x), pairs)), np.empty(len(x))
    for k, (new, old) in enumerate(zip(samples, delay(samples, model.window), strict=True)):
        if model.dc_terms == 2 and k % cycle == 0:
            unknowns[-2] += unknowns[-1] * precision(cycle / model.window)
        new_row, old_row, new_gain, old_gain = tables[k % cycle]
        added = unknowns + new_gain * (new - new_row @ unknowns)
        unknowns = added - old_gain * (old - old_row @ (added if two_step else unknowns))
        history[k], dc[k] = unknowns[:pairs], new_row[pairs:] @ unknowns[pairs:]
    scales = [to_rms(h, settings["dc"], sampling) for h in range(1, model.harmonics + 1)]
    return (history.view(np.complex128) * scales).T, dc
