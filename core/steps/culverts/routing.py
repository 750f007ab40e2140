"""The hydrographs and storage tables of the crossings that are checked."""

from collections.abc import Mapping
from math import isnan

import numpy as np

from ...catalog.culvert_flags import CulvertFlags
from ...catalog.culvert_sites import Ground
from ...catalog.culverts import SizedCulvert
from ...catalog.flows import FloodHydrographs, HydrographSeries
from ...catalog.hydraulics import CheckCulverts
from ...catalog.parameters import Source
from ...catchments.alignments import Series
from ...errors import InputError
from ...feedback import Feedback
from ...files.tables.culvert_tables import read_hydrographs, read_storage
from ...hydraulics.culvert import Waterway
from ...hydraulics.ponding import route_flood
from ...study.crossing import Crossing
from ...study.study import Study

# A storage table that starts this far above the inlet, or ends below it, is on another datum.
ABOVE_INLET_M = 5.0


def _checked(tables: dict[str, Series], source: Source, crossings: int) -> dict[str, Series]:
    if "" in tables and crossings > 1:
        raise InputError(f"{source}: has no column crossing_id, to say which crossing each row is for. Add it.")
    return tables


class FloodRouting:
    """The user's tables override the study's."""

    def __init__(self, options: CheckCulverts, study: Study, crossings: int, feedback: Feedback) -> None:
        for option, stored in (
            (CheckCulverts.hydrograph, FloodHydrographs.series),
            (CheckCulverts.storage, Ground.storage),
        ):
            if options.values[option.name] is None and not study.has(stored):
                raise InputError(
                    f"Routing needs a {option.name} table. Give {option.flag}, or the results of run as --crossings."
                )
        hydrograph = options.hydrograph
        storage = options.storage
        self._inflows = _checked(read_hydrographs(hydrograph, feedback), hydrograph, crossings) if hydrograph else {}
        self._storage = _checked(read_storage(storage, feedback), storage, crossings) if storage else {}

    def route(self, crossing: Crossing, waterway: Waterway, flow_m3s: float, years: float) -> SizedCulvert:
        inflow = _own(self._inflows, crossing) or _stored_inflow(crossing.hydrographs.series, flow_m3s, years)
        stored = crossing.ground.storage
        storage = _own(self._storage, crossing) or ((stored.elev_m, stored.volume_m3) if stored else None)
        inlet_m = min(culvert.inlet_invert_m for culvert in waterway.culverts)
        if inflow is None or storage is None or not storage[0][0] - ABOVE_INLET_M < inlet_m < storage[0][-1]:
            return SizedCulvert(flags=frozenset({CulvertFlags.not_routed}))
        peak_m3s = route_flood(waterway, *inflow, *storage)
        return SizedCulvert(routed_m3s=peak_m3s, routed_elev_m=waterway.at(peak_m3s).headwater_elev_m)


def _own(tables: Mapping[str, Series], crossing: Crossing) -> Series | None:
    return tables.get(str(crossing.id), tables.get(""))


def _stored_inflow(series: HydrographSeries | None, flow_m3s: float, years: float) -> Series | None:
    """The design flow may come from another method, so the nearest flood lends its shape and is scaled to that peak."""
    if series is None or isnan(flow_m3s) or "scs" not in series.flow_m3s:
        return None
    floods = {
        period: series.where(series.return_period == period) for period in np.unique(series.return_period).tolist()
    }
    peaks_m3s = {period: flood.flow_m3s["scs"].max() for period, flood in floods.items()}
    nearest = years if years in floods else min(floods, key=lambda period: abs(peaks_m3s[period] - flow_m3s))
    if not peaks_m3s[nearest] > 0:
        return None
    return floods[nearest].time_h, floods[nearest].flow_m3s["scs"] * flow_m3s / peaks_m3s[nearest]
