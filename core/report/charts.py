"""Small charts as lines and labels. Coordinates are whole numbers, which keeps 500 sheets small."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, floor, isfinite, log10

import numpy as np
import shapely

LEFT, RIGHT, TOP, BOTTOM = 70, 24, 40, 60


def path_data(points: np.ndarray, starts: Sequence[int] = (), closed: bool = False) -> str:
    """An SVG path of relative steps. A new part begins at each of `starts`."""
    whole = np.rint(points).astype(np.int64)
    steps, data = list(map(str, (whole[1:] - whole[:-1]).ravel().tolist())), ""
    for start, end in zip([0, *starts], [*starts, len(whole)], strict=True):
        x, y = whole[start].tolist()
        data += f"M{x} {y}l{' '.join(steps[2 * start : 2 * end - 2]) or '0 0'}{'z' * closed}"
    return data.replace(" -", "-")


def round_step(least: float) -> float:
    power = 10.0 ** floor(log10(least))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= least * (1 - 1e-9))


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: list[tuple[float, str]]

    @classmethod
    def around(cls, label: str, values: np.ndarray | Sequence[float], count: int = 5, tight: bool = False) -> "Axis":
        known = np.asarray(values, float)
        known = known[np.isfinite(known)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        high = high if high - low > 1e-6 * max(abs(high), 1e-3) else low + 1
        step = round_step((high - low) / count)
        if not tight:
            low, high = floor(low / step + 1e-9) * step, ceil(high / step - 1e-9) * step
        at = [each * step for each in range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1)]
        return cls(label, low, high, [(each, f"{each:.8g}") for each in at])

    def scaled(self, factor: float) -> "Axis":
        """With the same numbers written on it, for values that are `factor` times those."""
        return Axis(self.label, self.low * factor, self.high * factor, [(at * factor, text) for at, text in self.ticks])


@dataclass
class Chart:
    """`style` is a class of the style sheet."""

    title: str
    x: Axis
    y: Axis
    width: int = 700
    height: int = 380
    paths: list[tuple[str, str]] = field(default_factory=list)  # style, data
    labels: list[tuple[int, int, str]] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)  # style, name

    def pixels(self, x: object, y: object) -> np.ndarray:
        across = (np.asarray(x, float) - self.x.low) * ((self.width - LEFT - RIGHT) / (self.x.high - self.x.low))
        up = (np.asarray(y, float) - self.y.low) * ((self.height - TOP - BOTTOM) / (self.y.high - self.y.low))
        return np.array([LEFT + across, self.height - BOTTOM - up]).T

    def _add(self, style: str, data: str, name: str) -> None:
        if data:
            self.paths.append((style, data))
            self.legend += [(style, name)] * bool(name)

    def line(self, style: str, x: object, y: object, name: str = "") -> None:
        """Broken where a value is missing."""
        points = self.pixels(x, y)
        gaps = [] if isfinite(points.sum()) else np.flatnonzero(~np.isfinite(points).all(axis=1)).tolist()
        data = ""
        for start, end in zip([-1, *gaps], [*gaps, len(points)], strict=True):
            run = points[start + 1 : end]
            if len(run) > 15:
                run = shapely.get_coordinates(shapely.simplify(shapely.linestrings(run), 0.9, preserve_topology=False))
            data += path_data(run) if len(run) > 1 else ""
        self._add(style, data, name)

    def dots(self, style: str, x: object, y: object, name: str = "", labels: Sequence[str] = ()) -> None:
        points = self.pixels(x, y).tolist()
        known = [(row, round(x), round(y)) for row, (x, y) in enumerate(points) if isfinite(x + y)]
        self._add(f"{style} dot", "".join(f"M{x} {y}h0" for _, x, y in known), name)
        self.labels += [(x, y - 14, labels[row]) for row, x, y in known if labels]

    @cached_property
    def x_ticks(self) -> list[tuple[int, str]]:
        scale = (self.width - LEFT - RIGHT) / (self.x.high - self.x.low)
        return [(round(LEFT + (at - self.x.low) * scale), text) for at, text in self.x.ticks]

    @cached_property
    def y_ticks(self) -> list[tuple[int, str]]:
        scale = (self.height - TOP - BOTTOM) / (self.y.high - self.y.low)
        return [(round(self.height - BOTTOM - (at - self.y.low) * scale), text) for at, text in self.y.ticks]

    @property
    def grid(self) -> str:
        """Lines across, and a tick for each number below."""
        across = "".join(f"M{LEFT} {y}H{self.width - RIGHT}" for y, _ in self.y_ticks)
        return across + "".join(f"M{x} {self.height - BOTTOM}v8" for x, _ in self.x_ticks)
