"""Each road's long profile, with its crossings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil, isnan
from typing import NamedTuple

import numpy as np

from ..catalog.catchments import Catchment
from ..catalog.crossings import Position
from ..catalog.culvert_sites import GradeOptions, Ground
from ..catalog.culverts import SizedCulvert
from ..catalog.quantities import FOOT
from ..catalog.quantities import Quantity as Q
from ..catalog.records import Field, or_nan
from ..catchments.alignments import Alignment, Series, levels_on
from ..files.gis.relief import Relief
from ..study.crossing import Crossing
from ..study.study import Study
from .charts import Axis, Chart
from .formatting import Formats, formats_of

SAMPLES = 700
PANEL_CROSSINGS = 30


class Levels(NamedTuple):
    chainage_m: np.ndarray
    ground_m: np.ndarray
    grade_m: np.ndarray


def road_charts(study: Study, relief: Relief | None) -> list[Chart]:
    """Roads without a crossing are left out, unless there is only one. A busy road takes several panels."""
    by_road: dict[str, list[Crossing]] = {name: [] for name in study.roads if len(study.roads) == 1}
    for crossing in study.crossings:
        if crossing.position.chainage_m is not None:
            by_road.setdefault(crossing.position.road_id, []).append(crossing)
    formats = formats_of(study)
    grades = grade_lines_of(study)
    charts = []
    for name, crossings in by_road.items():
        road = study.roads.get(name)
        crossings.sort(key=lambda crossing: or_nan(crossing.position.chainage_m))
        at_m = _values(crossings, Position.chainage_m)
        ends_m = np.concatenate([at_m, road.chainage_m[[0, -1]] if road else []])
        panels = np.array_split(np.arange(len(at_m)), max(ceil(len(at_m) / PANEL_CROSSINGS), 1))
        edges_m = [ends_m.min(), *(at_m[rows[0] - 1 : rows[0] + 1].mean() for rows in panels[1:]), ends_m.max()]
        for rows, (start_m, end_m) in zip(panels, pairwise(edges_m), strict=True):
            along_m = np.linspace(start_m, end_m, SAMPLES)
            levels = Levels(along_m, _ground_m(study, name, along_m, relief), levels_on(grades.get(name), along_m))
            is_wide = len(by_road) <= 2 or len(rows) > 8
            x = _stations(road, along_m, 10 if is_wide else 4, formats)
            charts.append(_chart(name, [crossings[row] for row in rows], x, levels, is_wide, formats))
    return [chart for chart in charts if chart.paths]


def _values(crossings: Sequence[Crossing], field: Field[float | None]) -> np.ndarray:
    return np.array([crossing[field] for crossing in crossings], float)


def _ground_m(study: Study, name: str, along_m: np.ndarray, relief: Relief | None) -> np.ndarray:
    if levels := study.levels_by_road.get(name):
        return levels_on((levels.chainage_m, levels.dem_elev_m), along_m)
    if relief and name in study.roads:
        return relief.at(study.roads[name].point_at(along_m))
    return np.full(len(along_m), np.nan)


def grade_lines_of(study: Study) -> dict[str, Series]:
    """A profile table overrides the road's Z values, and those override its design, as in sizing."""
    lines: dict[str, Series] = {}
    if study.info.text(GradeOptions.road_z_unit) != "ignore":
        designed = [road for road in study.roads.values() if road.design and road.design.grade]
        lines = {road.road_id: (road.chainage_m, road.height_m) for road in designed}
    lines |= {name: (levels.chainage_m, levels.road_z_m) for name, levels in study.levels_by_road.items()}
    if table := study.site.grade_lines:
        lines |= {name: (rows.chainage_m, rows.grade_elev_m) for name, rows in table.split_by(table.road_id).items()}
    return lines


def _stations(road: Alignment | None, along_m: np.ndarray, count: int, formats: Formats) -> Axis:
    size_m = (road and road.stationing.foot_m) or (FOOT if formats.is_us else 1.0)
    axis = Axis.around("Station", along_m / size_m, count, tight=True).scaled(size_m)
    return replace(axis, ticks=[(at_m, re.sub(r"\.0+\b", "", formats.station(road, at_m))) for at_m, _ in axis.ticks])


def _chart(name: str, crossings: list[Crossing], x: Axis, levels: Levels, is_wide: bool, formats: Formats) -> Chart:
    along_m, ground_m, line_m = levels
    at_m = _values(crossings, Position.chainage_m)
    beds_m = _values(crossings, Ground.dem_bed_m)
    for otherwise_m in (_values(crossings, Catchment.outlet_elev_m), np.interp(at_m, along_m, ground_m)):
        beds_m = np.where(np.isnan(beds_m), otherwise_m, beds_m)
    grades_m = _values(crossings, SizedCulvert.crest_elev_m)
    y = formats.axis("Level", Q.LENGTH, np.concatenate([ground_m, line_m, beds_m, grades_m]))
    title = name if re.search(r"[^\W\d]", name) else f"Road {name}".strip()
    chart = Chart(title, x, y, *((1400, 400) if is_wide else (700, 280)))
    step = 1 if is_wide else 3
    chart.line("ground", along_m[::step], ground_m[::step], "Ground")
    chart.line("k", along_m, line_m, "Grade line")
    chart.dots("a", at_m, beds_m, "Stream bed")
    is_off_line = ~(np.abs(np.interp(at_m, along_m, line_m) - grades_m) < 0.3)
    chart.dots("b", at_m[is_off_line], grades_m[is_off_line], "Road level used in sizing")
    last_x = -np.inf
    for crossing, (x_px, y_px) in zip(crossings, chart.pixels(at_m, np.fmax(beds_m, grades_m)).tolist(), strict=True):
        if x_px - last_x > 12 * len(str(crossing.id)) and not isnan(y_px):
            chart.labels.append((round(x_px), round(y_px) - 14, str(crossing.id)))
            last_x = x_px
    return chart
