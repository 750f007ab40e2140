"""Arcs and spirals as short chords. Angles are anticlockwise from east, and a curvature is positive to the left."""

from collections.abc import Callable

import numpy as np

from .grade_line import CHORD_GAP_M

MOST_CHORDS = 20_000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# At the share u of its length, a spiral has made some share of its change in curvature. These are its integrals.
SPIRALS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "clothoid": lambda u: u**2 / 2,
    "bloss": lambda u: u**3 - u**4 / 2,
    "sinusoid": lambda u: u**2 / 2 + (np.cos(2 * np.pi * u) - 1) / (4 * np.pi**2),
    "cosine": lambda u: u / 2 - np.sin(np.pi * u) / (2 * np.pi),
    "biquadratic": lambda u: np.where(u < 0.5, 2 * u**3 / 3, u - 0.5 + 2 * (1 - u) ** 3 / 3),
}


def curve_points(
    start: np.ndarray, heading: float, length: float, first: float, last: float, spiral: str = "clothoid"
) -> np.ndarray:
    """Evenly spaced along a curve whose curvature changes from `first` to `last`. Both ends are included."""
    chords = int(min(length * np.sqrt(max(abs(first), abs(last)) / (8 * CHORD_GAP_M)), MOST_CHORDS)) + 1
    step = length / chords
    along = (np.arange(chords)[:, None] + (_NODES + 1) / 2) * step
    headings = heading + first * along + (last - first) * length * SPIRALS[spiral](along / length)
    moves = np.exp(1j * headings) @ _WEIGHTS * step / 2
    way = np.concatenate([[0], np.cumsum(moves)])
    return start + np.column_stack([way.real, way.imag])


def arc_points(start: np.ndarray, end: np.ndarray, sweep: float) -> np.ndarray:
    """From `start` to `end`, turning by `sweep`, which is less than a full circle."""
    chord = complex(*(end - start))
    if abs(sweep) < 1e-9 or not chord:
        return np.array([start, end])
    curvature = 2 * np.sin(sweep / 2) / abs(chord)
    points = curve_points(start, float(np.angle(chord)) - sweep / 2, sweep / curvature, curvature, curvature)
    points[-1] = end
    return points
