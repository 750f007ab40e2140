"""An alignment's lines, arcs and spirals. Directions come from the points, as programs differ on `dir`."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import tau

import numpy as np

from ...catchments.plan_curves import SPIRALS, curve_points
from ...errors import InputError
from ..xml_tree import Node
from .document import Document

MISFIT_M = 0.05  # allows for coordinates that are rounded to centimetres
MOST_VERTICES, LONGEST_M = 2_000_000, 5e6
SAME_SPIRALS = {"sinehalfwave": "cosine", "biquadraticparabola": "biquadratic"}
Piece = tuple[np.ndarray, np.ndarray]  # distances from its start, and eastings and northings, in metres


@dataclass(frozen=True)
class PlanReader:
    document: Document

    def read(self, alignment: Node, name: str) -> Piece:
        readers = {"Line": self._line, "IrregularLine": self._line, "Curve": self._arc, "Spiral": self._spiral}
        elements = [each for geometry in alignment.below("CoordGeom") for each in geometry.children]
        distances: list[np.ndarray] = []
        points: list[np.ndarray] = []
        count = 0
        for number, element in enumerate(elements, 1):
            place = f"element {number} ({element.tag}) of the alignment {name}"
            if element.tag not in readers:
                raise self.document.error(place, "is of a kind that is not read", "Use lines, arcs and clothoids.")
            along_m, xy = readers[element.tag](element, place)
            if points and (gap_m := np.hypot(*(xy[0] - points[-1][-1]))) > MISFIT_M:
                raise self.document.error(place, f"starts {gap_m:.3f} m from the end of the one before", "Join them.")
            distances.append(along_m[1:] + distances[-1][-1] if points else along_m)
            points.append(xy[1:] if points else xy)
            if (count := count + len(xy)) > MOST_VERTICES or distances[-1][-1] > LONGEST_M:
                raise self.document.error(f"the alignment {name}", "is too long", "Export it in parts.")
        if not points or distances[-1][-1] < MISFIT_M:
            raise self.document.error(f"the alignment {name}", "has no length", "Choose another with --alignment.")
        return np.concatenate(distances), np.concatenate(points)

    @cached_property
    def _named_points(self) -> dict[str, str]:
        return {each.get("name"): each.text for each in self.document.root.below("CgPoint") if each.text}

    def _point(self, element: Node, tag: str, place: str) -> np.ndarray:
        node = element.child(tag)
        values = (
            self.document.numbers(node.text or self._named_points.get(node.get("pntRef"), ""), place) if node else []
        )
        if len(values) not in (2, 3):
            remedy = "Export it with the start and end of every line and curve: intersection points are not enough."
            raise self.document.error(place, f"has no {tag} point", remedy)
        return np.array([values[1], values[0]]) * self.document.unit_m

    def _turn(self, element: Node, place: str) -> int:
        if element.get("rot") not in ("cw", "ccw"):
            raise self.document.error(place, "does not say which way it turns")
        return 1 if element.get("rot") == "ccw" else -1

    def _line(self, element: Node, place: str) -> Piece:
        between = np.empty((0, 2))
        for tag, size in (("PntList2D", 2), ("PntList3D", 3)):
            if node := element.child(tag):
                values = self.document.numbers(node.text, place)
                if len(values) % size:
                    raise self.document.error(place, "has an incomplete list of points")
                between = np.reshape(values, (-1, size))[:, 1::-1] * self.document.unit_m
        xy = np.vstack([self._point(element, "Start", place), between, self._point(element, "End", place)])
        return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]), xy

    def _arc(self, element: Node, place: str) -> Piece:
        start, end, centre = (self._point(element, tag, place) for tag in ("Start", "End", "Center"))
        turn, stated_m = self._turn(element, place), self.document.length_m(element, "length", place)
        first, last = complex(*(start - centre)), complex(*(end - centre))
        radius_m = abs(first)
        if radius_m < MISFIT_M:
            raise self.document.error(place, "has no radius")
        sweep = turn * float(np.angle(last / first)) % tau
        if abs(last - first) < MISFIT_M:  # a roundabout, or nothing
            sweep = (stated_m or 0) / radius_m
        if stated_m is not None and abs(stated_m - sweep * radius_m) > MISFIT_M:
            raise self.document.error(place, f"states {stated_m:.3f} m, but its points give {sweep * radius_m:.3f} m")
        heading = float(np.angle(first)) + turn * tau / 4
        return self._closed(start, end, heading, sweep * radius_m, (turn / radius_m, turn / radius_m), place)

    def _spiral(self, element: Node, place: str) -> Piece:
        start, end, towards = (self._point(element, tag, place) for tag in ("Start", "End", "PI"))
        turn, curvatures = self._turn(element, place), []
        for name in ("radiusStart", "radiusEnd"):
            is_straight = element.get(name).upper().lstrip("+-").startswith("INF")
            radius_m = 0 if is_straight else abs(self.document.required_m(element, name, place))
            curvatures.append(turn / radius_m if radius_m > MISFIT_M else 0.0)
        kind = element.get("spiType").lower() or "clothoid"
        if (spiral := SAME_SPIRALS.get(kind, kind)) not in SPIRALS:
            place += f", a {kind} spiral taken as a clothoid,"
            spiral = "clothoid"
        heading, length_m = np.angle(complex(*(towards - start))), self.document.required_m(element, "length", place)
        curve = (start, end, float(heading), length_m, (curvatures[0], curvatures[1]), place)
        try:
            return self._closed(*curve, spiral)
        except InputError:
            with suppress(InputError):  # some programs write a clothoid's points whatever its kind
                return self._closed(*curve)
            raise

    def _closed(
        self,
        start: np.ndarray,
        end: np.ndarray,
        heading: float,
        length_m: float,
        bends: tuple[float, float],
        place: str,
        spiral: str = "clothoid",
    ) -> Piece:
        """The curve must arrive at the file's own end point. What rounding leaves is spread along it."""
        xy = curve_points(start, heading, length_m, *bends, spiral) if length_m > 1e-6 else np.array([start, start])
        if not (misfit_m := np.hypot(*(end - xy[-1]))) <= MISFIT_M:
            remedy = "Export it again, with lines, arcs and clothoids only."
            raise self.document.error(place, f"misses its own end point by {misfit_m:.3f} m", remedy)
        shares = np.linspace(0, 1, len(xy))
        return shares * max(length_m, 0), xy + shares[:, None] * (end - xy[-1])
