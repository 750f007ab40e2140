"""Each gauge as a crossing, whose catchment is measured on the DEM or else taken from the table of gauges."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from ...catalog.catchments import Catchment
from ...catalog.concentration_time import TcOptions, Timing
from ...catalog.crossings import Position
from ...catalog.curve_number import Cover
from ...catalog.decisions import Overrides
from ...catalog.flows import GaugedFlood
from ...catalog.records import or_nan
from ...errors import InputError
from ...feedback import Feedback
from ...files.gauges.gauge_list import DEGREES, ListedGauge
from ...files.gis.dem import open_dem
from ...study.codec import records_in
from ...study.crossing import Crossing
from ...study.study import Study
from ..concentration_time import timing_of
from ..context import Context, Purpose

SAME_AREA_RATIO = 1.25
ON_DEM = "dem"


def gauge_study(gauges: Sequence[ListedGauge], stored: Sequence[GaugedFlood], context: Context) -> Study:
    """A crossing's number is its gauge's place in the list. `stored` are the gauges of the earlier flows."""
    table = pd.DataFrame([gauge.catchment for gauge in gauges], index=range(len(gauges)))
    parts = zip(*(records_in(record, table) for record in (Position, Catchment, Cover, Timing)), strict=True)
    crossings = [_with_time(Crossing(number).with_parts(*own), context) for number, own in enumerate(parts)]
    if context.purpose is Purpose.SINGLE_STEP:
        measured = {gauge.name: gauge for gauge in stored if gauge.catchment_from == ON_DEM}
        found = {at: _as_stored(at, measured[gauge.name]) for at, gauge in enumerate(gauges) if gauge.name in measured}
    else:
        found = _measured(gauges, context)
    crossings = [_with_measures(listed, found.get(listed.id), gauges[listed.id], context) for listed in crossings]
    crossings = [
        crossing.with_parts(crossing.position | Position(name=gauge.name, geometry=gauge.place))
        for crossing, gauge in zip(crossings, gauges, strict=True)
    ]
    study = Study(tuple(crossings), crs=CRS(DEGREES), label=str(context.options.gauges))
    own_c = [gauge.catchment.get(Overrides.given_c.own_field, np.nan) for gauge in gauges]
    return replace(study, user_fields=study.user_fields.with_input(Overrides.given_c.own_field, study.numbers, own_c))


def _with_time(crossing: Crossing, context: Context) -> Crossing:
    """A table without Tc may give what the study's own formula for it needs."""
    if crossing.timing.tc_min is not None:
        return crossing
    return crossing.with_parts(timing_of(crossing, context.options.p2_mm, TcOptions.part(context.options)))


def _as_stored(number: int, gauge: GaugedFlood) -> Crossing:
    return Crossing(number).with_parts(
        Position(area_km2=gauge.area_km2, origin=ON_DEM),
        Catchment(basin_slope=gauge.basin_slope),
        Cover(cn=gauge.cn, wetland_percent=gauge.wetland_percent),
        Timing(tc_min=gauge.tc_min),
    )


def _measured(gauges: Sequence[ListedGauge], context: Context) -> dict[int, Crossing]:
    """Measures those that lie on the DEM. Their outlines are given in degrees, like their points."""
    options = context.options
    grid = open_dem(options.placed_dem, options.z_unit, options.nodata, Feedback()).grid
    points = gpd.GeoSeries([gauge.place for gauge in gauges], crs=DEGREES).dropna()
    if points.empty or grid.crs.is_engineering:
        return {}
    points = points.to_crs(grid.crs)
    with np.errstate(invalid="ignore"):
        pixels = grid.to_pixels(points.get_coordinates().to_numpy())
        points = points[((pixels > 0) & (pixels < grid.shape[::-1])).all(axis=1)]
    if points.empty:
        return {}
    located = tuple(Crossing(number, Position(geometry=point)) for number, point in points.items())
    try:
        study = context.measure(Study(located, crs=grid.crs, label=str(options.gauges)))
    except InputError as error:
        context.feedback.warn(f"{options.gauges}: its gauges could not be measured on the maps. {error}")
        return {}

    def in_degrees(crossing: Crossing) -> Crossing:
        catchment = crossing.catchment
        if outline := catchment.outline:
            (shape,) = gpd.GeoSeries([outline.geometry], crs=grid.crs).to_crs(DEGREES)
            catchment |= Catchment(outline=outline | type(outline)(geometry=shape))
        return crossing.with_parts(catchment, crossing.position | Position(origin=ON_DEM))

    return {crossing.id: in_degrees(crossing) for crossing in study.crossings}


def _with_measures(listed: Crossing, measured: Crossing | None, gauge: ListedGauge, context: Context) -> Crossing:
    """The table stands where the DEM or the maps do not hold the whole catchment, or show another stream."""
    if measured is None or measured.is_unusable or measured.position.area_km2 is None:
        return listed
    ratio = measured.position.area_km2 / or_nan(listed.position.area_km2)
    if ratio > SAME_AREA_RATIO or ratio < 1 / SAME_AREA_RATIO:
        context.feedback.warn(
            f"{context.options.gauges}: {gauge.name} drains {measured.position.area_km2:.3g} km² on the DEM, and "
            f"{listed.position.area_km2:.3g} by the table. The table was used. Check that its point is on its stream."
        )
        return listed
    return measured
