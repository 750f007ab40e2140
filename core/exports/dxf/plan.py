"""The drainage plan. Its shapes are the map's, scaled to metres."""

import re
from cmath import phase
from collections.abc import Iterable
from math import ceil, degrees, floor

import numpy as np
import shapely
from ezdxf.document import Drawing

from ... import __version__
from ...catalog.culverts import CheckOptions
from ...catalog.ditches import Ditch
from ...catalog.quantities import FOOT, Quantity
from ...catalog.records import or_nan
from ...catchments.alignments import Alignment
from ...hydraulics.culvert import Culvert
from ...study.barrel_section import laid_culvert
from ...study.crossing import Crossing
from ...study.register import outlines_of
from ...study.study import Study
from ..map_frame import MapFrame
from ..wording import title_of
from .footprints import footprint
from .labels import Labels
from .pen import LAYERS, PREFIX, Align, Pen, measure, points_of

SCALE, US_SCALE = 2000, 2400  # an inch to 200 feet
STATIONS_M, STATIONS_FT, MARGIN_MM = 100, 500, 160
BEYOND_EDGE_M = {"side": 1.5, "interceptor": 8.0}
KEY = {
    "ROAD-CENTRE": "Road's centre line",
    "STREAM": "Stream, from the DEM",
    "CATCHMENT": "Catchment",
    "CATCHMENT-DITCH": "Ground drained by ditches",
    "DITCH-SIDE": "Side or median ditch",
    "DITCH-INTERCEPTOR": "Interceptor above a cutting",
    "DITCH-CHUTE": "Chute",
    "BARREL": "Barrel, inside",
    "PROTECTION": "Riprap apron or basin",
}


def draw_plan(document: Drawing, study: Study, frame: MapFrame) -> tuple[float, ...]:
    """Returns its bounds, in the drawing's units."""
    return Plan(Pen(document, frame.unit_m, US_SCALE if study.presentation.units.is_us else SCALE), study, frame).draw()


class Plan:
    def __init__(self, pen: Pen, study: Study, frame: MapFrame) -> None:
        self.pen = pen
        self.study = study
        self.frame = frame
        self.half_m = study.info.number(CheckOptions.road_width_m, otherwise=0) / 2
        self._taken: list[shapely.Geometry] = []  # where no label may stand

    def _in_m(self, shapes: Iterable[shapely.Geometry | None]) -> list[shapely.Geometry]:
        on_map = self.frame.on_map([shape for shape in shapes if shape])
        return list(shapely.transform(on_map, lambda xy: xy * self.frame.unit_m))

    def _on_road(self, road: Alignment, chainage_m: float) -> tuple[complex, complex]:
        """Gives the place, and the direction in which the chainage grows."""
        x, y = self.frame.to_map.transform(*road.point_at(chainage_m + np.array([-2.0, 0.0, 2.0])).T)
        back, here, ahead = ((x + 1j * y) * self.frame.unit_m).tolist()
        return here, (ahead - back) / (abs(ahead - back) or 1)

    def draw(self) -> tuple[float, ...]:
        pen = self.pen
        crossings = self.study.crossings
        roads = self._in_m(road.geometry for road in self.study.site.roads)
        catchments = self._in_m(outlines_of(crossings).values())
        brought = self._in_m(own.geometry for crossing in crossings if (own := crossing.drainage.ditch_catchment))
        shown = [*catchments, *brought, *roads, *self._in_m(crossing.point for crossing in crossings)]
        streams = self._streams(shapely.GeometryCollection(shown).convex_hull.buffer(MARGIN_MM * pen.mm))
        for layer, shapes in (("CATCHMENT", catchments), ("CATCHMENT-DITCH", brought), ("STREAM", streams)):
            for shape in shapes:
                pen.shape(layer, shape)
        for crossing in crossings:
            if crossing.id in self.frame.barrels and (laid := laid_culvert(crossing.culvert)):
                self._culvert(crossing, laid)
        self._roads(roads)
        for ditch in self.study.site.ditches:
            self._ditch(ditch)
        self._catchment_labels()
        self._crossing_labels()
        margins_m = MARGIN_MM * pen.mm * np.array([-1, -1, 1, 1])
        west, south, east, north = np.nan_to_num(shapely.total_bounds([*shown, *streams])) + margins_m
        self._notes(complex(west, north))
        return tuple(float(edge_m) / pen.unit_m for edge_m in (west, south, east, north))

    def _streams(self, around: shapely.Geometry) -> list[shapely.Geometry]:
        streams = self.study.site.streams
        clipped = shapely.intersection(self._in_m(streams.geometry if streams else []), around)
        return [line for line in clipped if line.length]

    def _roads(self, lines: list[shapely.Geometry]) -> None:
        for line in lines:
            self.pen.shape("ROAD-CENTRE", line)
        if self.half_m and lines:  # as one outline, so that junctions are open
            self.pen.shape(
                "ROAD-EDGE", shapely.union_all([line.buffer(self.half_m, cap_style="flat") for line in lines])
            )
        self._taken += [line.buffer(self.half_m + self.pen.mm) for line in lines]
        for road in self.study.roads.values():
            for chainage_m in _round_stations(road, self.study.presentation.units.is_us):
                self._station(road, chainage_m)

    def _station(self, road: Alignment, chainage_m: float) -> None:
        pen = self.pen
        here, heading = self._on_road(road, chainage_m)
        aside = 1j * heading * (1 if (1j * heading).real >= 0 else -1)  # so that it never reads upside down
        words = re.sub(r"\.0+\b", "", self.study.station(road.road_id, chainage_m))
        start = here + aside * (self.half_m + 5 * pen.mm)
        pen.line("ROAD-STATION", [here - aside * pen.mm, here + aside * pen.mm])
        ends = start, start + aside * 0.8 * pen.width_m([words])
        box = shapely.LineString([(each.real, each.imag) for each in ends]).buffer(1.5 * pen.mm, 1)
        if not shapely.intersects(box, self._taken).any():
            pen.text("ROAD-STATION", words, start, Align.MIDDLE_LEFT, 0.8, degrees(phase(aside)))
            self._taken.append(box)

    def _ditch(self, ditch: Ditch) -> None:
        """It is stored on the centre line, and drawn downhill."""
        kind = ditch.kind or "side"
        layer = f"DITCH-{kind.upper()}" if f"DITCH-{kind.upper()}" in LAYERS else "DITCH-SIDE"
        side = 1 if ditch.side == "left" else -1
        road = self.study.roads.get(ditch.road_id)
        if not ditch.geometry or ditch.start_m is None or ditch.end_m is None:
            return
        if kind == "chute" and road:  # down the cutting, from the interceptor to the side ditch
            here, heading = self._on_road(road, ditch.end_m)
            offsets_m = (self.half_m + BEYOND_EDGE_M[end] for end in ("interceptor", "side"))
            points = [here + 1j * side * heading * offset_m for offset_m in offsets_m]
        else:
            offset_m = side * (self.half_m + BEYOND_EDGE_M.get(kind, BEYOND_EDGE_M["side"]))
            (line,) = self._in_m([ditch.geometry])
            points = points_of(line.offset_curve(offset_m * np.sign(ditch.end_m - ditch.start_m)))
        self.pen.line(layer, points)
        if len(points) > 1 and points[-1] != points[-2]:
            self.pen.arrow(layer, points[-1], points[-1] - points[-2])

    def _catchment_labels(self) -> None:
        for number, outline in outlines_of(self.study.crossings).items():
            if not (outline and outline.area):
                continue
            area_ha = 100 * or_nan(self.study.by_id[number].position.area_km2)
            rows = [f"Catchment {number}", measure(self.study.presentation.units, area_ha, Quantity.SMALL_AREA, 1)]
            inside = self._in_m([outline])[0].representative_point()
            box = inside.buffer(self.pen.width_m(rows) / 2, 2)
            if not shapely.intersects(box, self._taken).any():
                self.pen.rows("CATCHMENT-LABEL", rows, complex(inside.x, inside.y), Align.CENTER)
                self._taken.append(box)

    def _crossing_labels(self) -> None:
        labels = Labels(self.pen, self._taken)
        for number, place in self.frame.places.items():
            self.pen.document.modelspace().add_point(place.tolist(), {"layer": PREFIX + "CROSSING"})
            ends = self.frame.barrels[number].mean(axis=0) if number in self.frame.barrels else [place]
            labels.add(
                "LABEL", self._label(self.study.by_id[number]), [complex(*end) * self.pen.unit_m for end in ends]
            )

    def _culvert(self, crossing: Crossing, laid: Culvert) -> None:
        pen = self.pen
        lines = self.frame.barrels[crossing.id]
        levels = [laid.inlet_invert_m / pen.unit_m, laid.outlet_invert_m / pen.unit_m]
        for line in lines:
            ends = np.column_stack([line, levels]).tolist()
            pen.document.modelspace().add_line(ends[0], ends[1], {"layer": PREFIX + "BARREL-INVERT"})
        road = self.study.roads.get(crossing.position.road_id)
        chainage_m = crossing.position.chainage_m
        heading = self._on_road(road, chainage_m)[1] if road and chainage_m is not None else None
        barrels = [(complex(*start), complex(*end)) for start, end in lines * pen.unit_m]
        for layer, corners in footprint(crossing.culvert, barrels, heading):
            pen.line(layer, corners, close=True)
            self._taken.append(shapely.MultiPoint([(corner.real, corner.imag) for corner in corners]).convex_hull)

    def _label(self, crossing: Crossing) -> list[str]:
        units = self.study.presentation.units
        station = crossing.place if len(self.study.roads) > 1 else crossing.position.station
        rows = [", ".join(filter(None, (title_of(crossing), station))), units.size(crossing.culvert.culvert)]
        if laid := laid_culvert(crossing.culvert):
            rows[1] += f", {measure(units, laid.length_m, decimals=1)} long"
            rows.append(f"Invert in {measure(units, laid.inlet_invert_m)}, out {measure(units, laid.outlet_invert_m)}")
        return list(filter(None, rows))

    def _notes(self, corner: complex) -> None:
        pen = self.pen
        shown = self.study.presentation
        at = corner + (10 - 15j) * pen.mm
        pen.text("NOTE", ": ".join(filter(None, ("Drainage plan", shown.project))), at, size=2)
        notes = [
            f"CrossDrain {__version__}." + (f" Revision {shown.revision}" if shown.revision else ""),
            f"Coordinates: {self.frame.title}. Levels are on the DEM's datum.",
            f"Text is sized for a plot at 1:{pen.scale}. The sections are south of the plan.",
            "Ditches are at a nominal offset from the road, with an arrow at the foot.",
            "Walls and riprap are in outline, and are no structural design.",
        ]
        pen.rows("NOTE", notes, at - 2j * pen.row_m)
        for index, (layer, words) in enumerate(KEY.items(), len(notes) + 3):
            start = at - 1j * index * pen.row_m
            pen.sample(layer, start + 1j * pen.mm, start + (20 + 1j) * pen.mm)
            pen.text("NOTE", words, start + 24 * pen.mm)
        foot = at + (110 - 65j) * pen.mm
        pen.line("NOTE", [foot, foot + 20j * pen.mm])
        pen.arrow("NOTE", foot + 20j * pen.mm, 1j)
        pen.text("NOTE", "Grid north", foot + 22j * pen.mm, Align.CENTER)


def _round_stations(road: Alignment, is_us: bool) -> list[float]:
    """Gives the chainages of the stations that are marked."""
    stationing = road.stationing
    first_m, last_m = road.chainage_m[[0, -1]]
    step_m = STATIONS_FT * (stationing.foot_m or FOOT) if is_us or stationing.foot_m else STATIONS_M
    stations_m = [
        stationing.metres_at(each) for each in np.linspace(first_m, last_m, ceil((last_m - first_m) / 10) + 1)
    ]
    counts = sorted({floor(each / step_m) + more for each in stations_m for more in (0, 1)})
    return [at_m for count in counts for at_m in stationing.chainages_of(count * step_m, first_m, last_m)]
