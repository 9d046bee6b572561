"""Builds sources from YAML text, and measures waveforms."""

import numpy as np
import yaml

from scenarios.models import SOURCES, Context
from scenarios.parsing.schema import validate

A = np.exp(2j * np.pi / 3)
FAULT_TYPES = ["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"]
PHASE_CURRENTS = ["ia", "ib", "ic"]
BUS_VOLTAGES = ["ua", "ub", "uc"]


def build(model, keys="", frequency=50.0, samples_per_cycle=32, **context):
    raw = yaml.load("{" + keys + "}", yaml.BaseLoader)
    return validate(SOURCES[model], raw).build(Context(frequency, samples_per_cycle, **context))


def grid(start, end, frequency=50.0, per_cycle=512):
    rate = frequency * per_cycle
    return start + np.arange(round((end - start) * rate)) / rate


def wave(stimulus, signal, times):
    return stimulus.sample([signal], times)[signal]


def phasor(stimulus, signal, start, frequency=50.0, order=1, cycles=1):
    """The rms phasor of whole cycles from `start`, against a cosine at time 0."""
    times = grid(start, start + cycles / frequency, frequency)
    kernel = np.exp(-2j * np.pi * order * frequency * times)
    return np.sqrt(2) * np.mean(wave(stimulus, signal, times) * kernel)


def truth(stimulus, name, time):
    return stimulus.truth(name, np.array([time]))[0]


def true_phasor(stimulus, signal, time):
    angle = np.radians(truth(stimulus, f"{signal}.angle", time))
    return truth(stimulus, f"{signal}.rms", time) * np.exp(1j * angle)
