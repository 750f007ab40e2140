"""Each crossing's catchment as the flood methods take it."""

import re
from math import isnan

import numpy as np

from ... import text
from ...catalog.catchments import Catchment
from ...catalog.concentration_time import Timing
from ...catalog.crossings import Position
from ...catalog.curve_number import Cover, CoverPart
from ...catalog.decisions import Overrides
from ...catalog.drainage import Drainage
from ...catalog.flows import FlowOptions
from ...catalog.records import CROSSING_ID, or_nan
from ...catchments.orders import Orders
from ...errors import InputError
from ...feedback import Feedback
from ...files.tables.lookups import orders_by_crossing, read_orders
from ...legacy.rules import rules_of
from ...peak_methods.time_area import band_areas_km2
from ...rules import Rules
from ...runoff.basin import Basin, Choices
from ...runoff.cover import c_class_of
from ...runoff.rational import CoverShare
from ...study.crossing import Crossing
from ...study.overrides import own_overrides
from ...study.study import Study
from ...study.tables import layer_of

BANDS_WITHIN = 0.05  # of the catchment's area


def read_basins(study: Study, options: FlowOptions, choices: Choices, feedback: Feedback) -> list[Basin]:
    """The basins lack a decided Rational C, and have only the 2-year rain that the crossings record."""
    study.require(
        Position.area_km2, Timing.tc_min, remedy="Run the catchments and concentration-time steps first, or add it."
    )
    study.verify(Position.area_km2, Drainage.ditch_km2, Timing.tc_min, Timing.p2_mm, Cover.cn, Cover.cover_c)
    study.verify(Cover.wetland_percent)
    study.verify(Catchment.basin_slope, Catchment.slope, Catchment.length_m, Catchment.centroid_length_m)
    _check_covers(study, options)
    basins = basins_of(study, options, choices, _orders(study, options, feedback))
    if all(isnan(basin.runoff_c) for basin in basins) and not choices.c_table and "mcmath" not in choices.methods:
        study.require(Cover.cn, remedy="Run the curve-number step first, or add it.")
    return basins


def basins_of(
    study: Study, options: FlowOptions, choices: Choices, orders: list[Orders | None] | None = None
) -> list[Basin]:
    """Without `orders`, each crossing has those that are stored with it."""
    if orders is None:
        orders = _orders(study, options.changed({FlowOptions.orders: None}), Feedback())
    overrides = own_overrides(study, Overrides.given_c, Overrides.pond_percent, Overrides.isochrones_km2)
    rows = zip(study.crossings, overrides, orders, strict=True)
    return [_basin(crossing, own, own_orders, options, choices, study.label) for crossing, own, own_orders in rows]


def _basin(
    crossing: Crossing, own: Overrides, orders: Orders | None, options: FlowOptions, choices: Choices, label: str
) -> Basin:
    catchment = crossing.catchment
    given_c = own.given_c
    # An option that was only taken over from the study yields to the crossing's own value.
    if options.runoff_coefficient and (given_c is None or FlowOptions.runoff_coefficient.name in options.given):
        given_c = options.runoff_coefficient
    lookup_c = None if choices.c_table else crossing.cover.cover_c
    return Basin(
        area_km2=crossing.drained_km2,
        tc_min=or_nan(crossing.timing.tc_min),
        cn=or_nan(crossing.cover.cn),
        runoff_c=or_nan(lookup_c if given_c is None else given_c),
        c_source="lookup" if given_c is None else "given",
        orders=orders,
        covers=_covers(crossing.cover, options, choices.rules),
        length_m=or_nan(catchment.length_m),
        centroid_length_m=or_nan(catchment.centroid_length_m),
        slope=or_nan(catchment.slope),
        basin_slope=or_nan(catchment.basin_slope),
        p2_mm=or_nan(crossing.timing.p2_mm),
        pond_percent=(own.pond_percent or 0.0) if options.pond_percent is None else options.pond_percent,
        wetland_percent=crossing.cover.wetland_percent or 0.0,
        band_km2=_bands_km2(crossing, own.isochrones_km2, label) if "time_area" in choices.methods else None,
    )


def _orders(study: Study, options: FlowOptions, feedback: Feedback) -> list[Orders | None]:
    source = options.orders
    if source is None:
        by_crossing = orders_by_crossing(layer_of(study, Catchment.orders), study.label)
    else:
        table = read_orders(source, feedback)
        if CROSSING_ID.name not in table and len(study.crossings) > 1:
            raise InputError(f"{source}: has no column crossing_id, to say which crossing each row is for. Add it.")
        by_crossing = orders_by_crossing(table, source)
    shared = by_crossing.get(0) if len(study.crossings) == 1 else None
    return [by_crossing.get(number, shared) for number in study.numbers]


def _covers(cover: Cover, options: FlowOptions, rules: Rules) -> tuple[CoverShare, ...]:
    def c_class(part: CoverPart) -> str:
        return options.c_class or c_class_of(part.c_class, part.tr55_class if rules.c_from_cover_class else "")

    parts = cover.parts or [CoverPart(share=1.0)]
    return tuple(CoverShare(c_class(part), part.soil_group, or_nan(part.share)) for part in parts)


def _check_covers(study: Study, options: FlowOptions) -> None:
    if not (study.crossings and options.c_table):
        return
    rules = rules_of(options.hydrology)
    covers = [cover for crossing in study.crossings for cover in _covers(crossing.cover, options, rules)]
    if not any(cover.c_class for cover in covers):
        raise InputError("--c-table needs each cover's class. Add a column c_class to the lookup, or give --c-class.")
    if options.c_table == "soil-slope" and not any(cover.soil_group for cover in covers):
        raise InputError("--c-table soil-slope needs soil groups. Give land cover and soils, or use --c-table rural.")


def _bands_km2(crossing: Crossing, entered: str, label: str) -> np.ndarray | None:
    """Gives the areas between isochrones, from the outlet up: those that the user entered, or else the measured."""
    if not entered:
        measured_km2 = band_areas_km2(crossing.catchment.isochrones)
        return measured_km2 if measured_km2.sum() > 0 else None
    where = f"{label}, crossing {crossing.id}: {Overrides.isochrones_km2.own_field} {entered!r}"
    try:
        areas_km2 = np.array([text.number(word) for word in re.split(r", |[;\s]+", entered.strip("; ")) if word])
    except ValueError:
        areas_km2 = np.array([np.nan])
    if not (areas_km2 >= 0).all():
        raise InputError(f"{where} is no list of areas. Write them from the outlet up, as in 10; 15; 12.")
    area_km2 = or_nan(crossing.position.area_km2)
    if abs(areas_km2.sum() / area_km2 - 1) > BANDS_WITHIN:
        raise InputError(f"{where} adds up to {areas_km2.sum():g} km², but area_km2 is {area_km2:g}. Correct one.")
    return areas_km2
