"""What differs between two studies."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import text
from ..catalog.concentration_time import Timing
from ..catalog.crossings import Position, Verdict
from ..catalog.culverts import SizedCulvert
from ..catalog.curve_number import Cover
from ..catalog.flows import Floods
from ..catalog.records import Field
from .assumptions import NOT_INPUTS
from .crossing import Crossing
from .register import outlines_of, places_of, same_streams
from .run_info import DIGEST, RunInfo
from .study import Study

COMPARED: tuple[Field, ...] = (
    *(Position.name, Position.station, Position.area_km2, Cover.cn, Timing.tc_min),
    *(Floods.runoff_c, Floods.return_period, Floods.q_design, Floods.q_method),
    *(SizedCulvert.culvert, SizedCulvert.length_m, SizedCulvert.inlet_invert_m, SizedCulvert.outlet_invert_m),
    *(SizedCulvert.crest_elev_m, SizedCulvert.tailwater_elev_m, SizedCulvert.headwater_elev_m, SizedCulvert.hw_d),
    *(SizedCulvert.outlet_velocity_ms, SizedCulvert.riprap_class),
)
SAME_SHARE = 0.001
SAME_LEVEL_M = 0.005


class Difference(NamedTuple):
    crossing_id: int | None
    other_id: int | None
    name: str
    station: str
    field: str
    value: str
    other: str
    change_pct: float | None = None


def differences(one: Study, other: Study) -> pd.DataFrame:
    """Lists the options first, then each crossing. A crossing that only one study has takes one row.

    Both must be in one coordinate system.
    """
    rows = _of_options(one.info, other.info)
    partners = _partners(one, other)
    for crossing in one.crossings:
        if crossing.id in partners:
            rows += _of_crossing(crossing, other.by_id[partners[crossing.id]])
        else:
            rows.append(Difference(crossing.id, None, *_heading(crossing), "crossing", _presence(crossing), "absent"))
    for number in sorted(other.by_id.keys() - partners.values()):
        crossing = other.by_id[number]
        rows.append(Difference(None, number, *_heading(crossing), "crossing", "absent", _presence(crossing)))
    types = {"crossing_id": "Int64", "other_id": "Int64", "change_pct": np.float64}
    return pd.DataFrame(rows, columns=Difference._fields).astype(types)


def _of_options(one: RunInfo, other: RunInfo) -> list[Difference]:
    def settings(info: RunInfo) -> dict[str, str]:
        return {row.key: row.value for row in info.current if row.value}

    def digests(info: RunInfo) -> set[tuple[str, str]]:
        return {(row.key, row.value) for row in info.rows if row.key.endswith(DIGEST) and row.value}

    ours = settings(one)
    theirs = settings(other)
    same_files = {key.removesuffix(DIGEST) for key, _ in digests(one) & digests(other)}
    return [
        Difference(None, None, "", "", f"option {key}", ours.get(key, ""), theirs.get(key, ""))
        for key in {**ours, **theirs}
        if key not in (*NOT_INPUTS, *same_files) and ours.get(key) != theirs.get(key)
    ]


def _partners(one: Study, other: Study) -> dict[int, int]:
    if not (one.has_points and other.has_points):
        return {number: number for number in one.by_id.keys() & other.by_id.keys()}
    return same_streams(places_of(other.crossings), places_of(one.crossings), outlines_of(one.crossings), one.crs)


def _heading(crossing: Crossing) -> tuple[str, str]:
    return crossing.name, crossing.position.station


def _presence(crossing: Crossing) -> str:
    return crossing.culvert.culvert or "present"


def _compared_values(crossing: Crossing) -> dict[str, object]:
    values = {field.name: crossing[field] for field in COMPARED}
    return values | {Verdict.flags.name: ";".join(sorted(flag.code for flag in crossing.attention))}


def _of_crossing(crossing: Crossing, partner: Crossing) -> Iterator[Difference]:
    others = _compared_values(partner)
    for name, value in _compared_values(crossing).items():
        differs, per_cent = _change(name, value, others[name])
        if differs:
            shown = _shown(value), _shown(others[name])
            yield Difference(crossing.id, partner.id, *_heading(crossing), name, *shown, per_cent)


def _change(name: str, value: object, other: object) -> tuple[bool, float | None]:
    """Tells whether the two differ, and by what per cent of the other."""
    if not (isinstance(value, int | float) and isinstance(other, int | float)):
        return text.plain(value) != text.plain(other), None
    if name.endswith(("elev_m", "invert_m")):
        return abs(value - other) > SAME_LEVEL_M, None
    return abs(value - other) > SAME_SHARE * abs(other), round(100 * (value / other - 1), 1) if other else None


def _shown(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else text.plain(value)
