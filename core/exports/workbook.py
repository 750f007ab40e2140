"""The sheets of the workbook."""

from collections.abc import Iterable

import pandas as pd

from ..catalog import CROSSINGS, gravest_first
from ..catalog.catchments import ORDERS
from ..catalog.crossings import OPEN_STREAMS
from ..catalog.culverts import ALTERNATIVES, CULVERTS, CURVES, SizedCulvert
from ..catalog.curve_number import BREAKDOWN
from ..catalog.decisions import DECISIONS
from ..catalog.ditches import DITCHES, SAGS
from ..catalog.drainage import BALANCE
from ..catalog.flows import HYDROGRAPHS
from ..catalog.records import CROSSING_ID, Field, Layer
from ..study.assumptions import Input, inputs, warnings
from ..study.codec import frame_of
from ..study.study import Study
from ..study.tables import layers_of
from . import design_sheets
from .columns import listed, readable_columns
from .xlsx import SheetColumn

_C = SizedCulvert
PLACE: tuple[Field, ...] = (CROSSING_ID, _C.name, _C.road_id, _C.station)
SCHEDULE: tuple[Field, ...] = (
    *(_C.culvert, _C.length_m, _C.barrel_skew_deg, _C.inlet_invert_m, _C.outlet_invert_m, _C.return_period),
    *(_C.flow_m3s, _C.headwater_elev_m, _C.hw_d, _C.control, _C.outlet_velocity_ms, _C.crest_elev_m, _C.min_grade_m),
    *(_C.protection, _C.riprap_class, _C.apron_length_m, _C.apron_width_m, _C.apron_depth_m, _C.basin_d50_m),
    *(_C.basin_length_m, _C.basin_width_m, _C.failing, _C.flags),
)
TABLES: dict[str, Layer] = {
    "Crossings": CROSSINGS,
    "Decisions": DECISIONS,
    "Streams without a crossing": OPEN_STREAMS,
    "Culverts": CULVERTS,
    "Alternatives": ALTERNATIVES,
    "Performance curves": CURVES,
    "Cover and soil": BREAKDOWN,
    "Stream orders": ORDERS,
    "Water balance": BALANCE,
    "Ditches": DITCHES,
    "Sags": SAGS,
}
MAX_HYDROGRAPH_ROWS = 20_000


def workbook_sheets(study: Study) -> dict[str, list[SheetColumn]]:
    layers = layers_of(study, TABLES.values())
    sheets = {
        "Schedule": _schedule(study, layers[CULVERTS.name]) if CULVERTS.name in layers else [],
        "Pass or fail": design_sheets.checks(study),
        "Quantities": design_sheets.quantities(study),
        "Ditch lengths": design_sheets.ditch_lengths(study),
        "Criteria": design_sheets.criteria(study),
    }
    for title, layer in TABLES.items():
        if layer.name in layers:
            sheets[title] = readable_columns(study, layer, layers[layer.name])
    sheets["Design hydrographs"] = _hydrographs(study)
    flags = [
        (crossing.id, flag.title, "no" if flag.routine else "yes", flag.meaning, flag.remedy, flag.code)
        for crossing in study.crossings
        for flag in gravest_first(crossing.flags)
    ]
    sheets["Flags"] = listed(("Crossing", "Flag", "Needs attention", "Meaning", "Remedy", "Code"), flags)
    settings = [given for given in inputs(study) if given.value]
    settings += [Input("Warning", "", warning, "", "") for warning in warnings(study)]
    sheets["Inputs"] = listed(("Input", "Option", "Value", "Origin", "Steps"), settings)
    return {title: columns for title, columns in sheets.items() if columns}


def _hydrographs(study: Study) -> list[SheetColumn]:
    found = {crossing.id: series for crossing in study.crossings if (series := study.design_hydrograph(crossing))}
    if sum(map(len, found.values())) > MAX_HYDROGRAPH_ROWS:
        return [SheetColumn("Note", ["They are too long for this workbook. See the results' table hydrographs."])]
    table = frame_of(HYDROGRAPHS, list(found.values()), None, list(found))
    return readable_columns(study, HYDROGRAPHS, table) if found else []


def _schedule(study: Study, culverts: pd.DataFrame) -> list[SheetColumn]:
    def columns(fields: Iterable[Field]) -> list[SheetColumn]:
        return readable_columns(study, CULVERTS, culverts[[field.name for field in fields]])

    is_named = culverts[_C.name.name].notna().any()
    place = columns(field for field in PLACE if is_named or field is not _C.name)
    located = design_sheets.coordinates(study, culverts[CROSSING_ID.name].tolist())
    return [*place, *located[:2], *columns(SCHEDULE), *located[2:]]
