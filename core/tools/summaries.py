"""The short tables that the commands print."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..catalog.concentration_time import Timing
from ..catalog.crossings import Position
from ..catalog.culverts import SizedCulvert
from ..catalog.curve_number import Cover
from ..catalog.flows import Floods
from ..catalog.records import CROSSING_ID, Field, Record
from ..study.codec import as_column
from ..study.crossing import Crossing
from ..study.study import Study
from ..study.units import Units

US_HEADINGS = {
    Position.area_km2.name: "area_ac",
    Floods.q_design.name: "q_design_cfs",
    SizedCulvert.flow_m3s.name: "flow_cfs",
    SizedCulvert.length_m.name: "length_ft",
    SizedCulvert.outlet_velocity_ms.name: "outlet_velocity_fps",
    SizedCulvert.min_grade_m.name: "min_grade_ft",
    SizedCulvert.headwater_elev_m.name: "headwater_elev_ft",
    SizedCulvert.capacity_m3s.name: "capacity_cfs",
    SizedCulvert.routed_m3s.name: "routed_cfs",
}
HYDROLOGY: tuple[Field, ...] = (Cover.cn, Timing.tc_min, Floods.q_design, Floods.q_method)
# Each column of a schedule, with its decimals if it is printed as text.
SCHEDULE: dict[Field, int | None] = {
    SizedCulvert.flow_m3s: 2,
    SizedCulvert.culvert: None,
    SizedCulvert.length_m: 1,
    SizedCulvert.hw_d: 2,
    SizedCulvert.outlet_velocity_ms: 1,
    SizedCulvert.riprap_class: None,
    SizedCulvert.min_grade_m: 2,
}


def study_summary(study: Study, is_sized: bool) -> pd.DataFrame:
    fields: list[Field] = [Position.name] if any(crossing.name for crossing in study.crossings) else []
    if is_sized and len({crossing.position.road_id for crossing in study.crossings}) > 1:
        fields.append(Position.road_id)
    if any(crossing.position.station for crossing in study.crossings):
        fields.append(Position.station)
    fields += filter(study.has, (Position.area_km2, *(() if is_sized else HYDROLOGY)))
    if is_sized:
        fields += SCHEDULE
    table = summary_table(study.numbers, study.crossings, fields, study.presentation.units)
    for field, decimals in SCHEDULE.items():
        if is_sized and decimals:
            heading = field.name if field.name in table else US_HEADINGS[field.name]
            table[heading] = table[heading].map(f"{{:.{decimals}f}}".format, na_action="ignore")
    return table


def summary_table(
    numbers: Sequence[int], rows: Sequence[Crossing | Record], fields: Iterable[Field], units: Units
) -> pd.DataFrame:
    columns = {CROSSING_ID.name: as_column(CROSSING_ID, numbers)}
    for field in fields:
        values = [row[field] for row in rows]
        if field is SizedCulvert.culvert:
            values = [units.size(label) for label in values]
        cells = values if field is Position.name else as_column(field, values)
        if units.is_us and field.name in US_HEADINGS:
            columns[US_HEADINGS[field.name]] = units.of(np.array(cells, float), field.quantity)
        else:
            columns[field.name] = cells
    return pd.DataFrame(columns)
