"""Least-squares phasors, as FIR filters made of the pseudo-inverse's rows."""

import numpy as np

from reference.algorithm import Algorithm, Output, Sampling, Setting, Settings, Traces
from reference.estimators.parts.fit import FIT_SETTINGS, Model, check_fit, idle_dc, solve
from reference.estimators.parts.phasor import SAMPLES, phasor_fir, phasor_outputs, remove_decay
from reference.trace import Trace
from reference.windows import fir


def _least_squares(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, harmonic, model = inputs["x"], settings["harmonic"], Model.of(settings, sampling)
    fit, dc_row = solve(model), 2 * model.harmonics
    outputs = phasor_fir(x, fit.taps(harmonic), harmonic, sampling, fit.tap_error(harmonic))
    if model.dc_terms:
        return outputs.traces() | {"dc": fir(x, fit.inverse[dc_row], fit.errors[dc_row])}
    return outputs.traces() | {"dc": Trace.exact(np.zeros_like(x.value))}


def _dc_compensated(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, harmonic = inputs["x"], settings["harmonic"]
    fit = solve(Model.of(settings, sampling))
    taps, error = fit.taps(harmonic), fit.tap_error(harmonic)
    change_taps = np.append(taps, 0) - np.exp(1j * harmonic * sampling.theta) * np.append(0, taps)
    estimate = phasor_fir(x, taps, harmonic, sampling, error)
    change = phasor_fir(x, change_taps, harmonic, sampling, 2 * error)
    return remove_decay(estimate, change, harmonic, sampling).traces()


LEAST_SQUARES = (
    Algorithm(
        "least_squares",
        "Phasor and DC from a least-squares fit of harmonics and DC to a window of any length.",
        SAMPLES,
        (
            *FIT_SETTINGS,
            Setting(
                "dc",
                "The model's DC. A ramp stands for a decaying one.",
                "choice",
                default="ramp",
                choices=("none", "constant", "ramp"),
            ),
        ),
        (*phasor_outputs(), Output("dc")),
        _least_squares,
        window=lambda settings, sampling: settings["window"],
        check=check_fit,
        idle_outputs=idle_dc,
        multiplications=lambda settings, sampling: (
            (2 if settings["dc"] == "none" else 3) * settings["window"] + 4
        ),
    ),
    Algorithm(
        "least_squares_dc_compensated",
        "Least-squares phasor with one decaying DC removed, from two more samples.",
        SAMPLES,
        FIT_SETTINGS,
        phasor_outputs(),
        _dc_compensated,
        window=lambda settings, sampling: settings["window"] + 2,
        check=check_fit,
        multiplications=lambda settings, sampling: 4 * settings["window"] + 28,
    ),
)
