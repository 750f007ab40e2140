"""Weighting the curve number over each catchment."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import inf

import geopandas as gpd
import shapely
from pyproj import CRS

from .. import text
from ..catalog.catchments import Catchment
from ..catalog.crossings import Position
from ..catalog.curve_number import COVER_STEP, Cover, CoverFlags, CoverOptions, CoverPart, CurveNumberOptions
from ..catalog.decisions import Overrides
from ..catalog.drainage import Drainage
from ..catalog.options import at_most_one, one_of
from ..catalog.parameters import Source
from ..catalog.records import CROSSING_ID, or_nan
from ..errors import InputError
from ..feedback import Feedback
from ..files.gis.class_maps import ClassMap, UniformMap, open_class_map
from ..files.gis.map_overlay import Shares, class_shares
from ..files.gis.soil_codes import warn_of_dual_codes
from ..files.gis.vectors import read_features
from ..files.tables.lookups import read_covers, read_soil_table
from ..legacy.covers import first_covers
from ..runoff.composite import Part, Quantities, cover_parts, coverage, raster_parts, weighted
from ..runoff.losses import cn_for_moisture, moisture_class
from ..study.codec import GEOMETRY
from ..study.overrides import measured_area_km2, with_decided_areas, with_decided_curve_numbers
from ..study.register import outlines_of
from ..study.study import Study
from .concentration_time import with_times_renewed
from .context import Context, Purpose

NEGLIGIBLE_GAP = 0.001
NAMED_GAPS = 12
LEAST_TABLED_CN = 30


@dataclass(frozen=True)
class CoverInputs:
    maps: list[ClassMap]  # there are none for a single value
    parts: Callable[[Shares], list[Part]]


def read(context: Context) -> CoverInputs:
    options = context.options
    feedback = context.feedback
    one_of(landcover=options.landcover, cn=options.cn, cn_raster=options.cn_raster)
    at_most_one(amc=options.amc, five_day_rain_mm=options.five_day_rain_mm)
    for_cover = (CoverOptions.cn_table, CoverOptions.soils, CoverOptions.soil_group)
    if not options.landcover and (unused := [option.flag for option in for_cover if options.values[option.name]]):
        feedback.warn(f"Without --landcover, {', '.join(unused)} was not used.")

    def opened(source: Source, field_name: str | None, flag: str | None, what: str) -> ClassMap:
        return context.open_files.enter_context(open_class_map(source, field_name, flag, what, feedback))

    if options.cn_raster:
        return CoverInputs([opened(options.cn_raster, None, None, "curve-number raster")], raster_parts)
    if not options.landcover:
        return CoverInputs([], lambda _: [Part("", "One value", None, 1.0, options.cn)])
    if options.cn_table is None:
        raise InputError("--landcover needs --cn-table: a built-in lookup, or your own from cover-lookup.")
    covers = read_covers(options.cn_table, feedback)
    if not context.rules.wetlands_store:
        covers = first_covers(covers, options.cn_table)
    maps = [opened(options.landcover, options.landcover_field, "--landcover-field", "land-cover map")]
    one_of(soils=options.soils, soil_group=options.soil_group)
    if options.soils:
        maps.append(opened(options.soils, options.soil_field, "--soil-field", "soil map"))
    else:
        maps.append(UniformMap(str(options.soil_group)))
    soils = read_soil_table(options.soil_table, feedback) if options.soils and options.soil_table else None
    return CoverInputs(maps, partial(cover_parts, covers=covers, soils=soils, drained=options.drained))


def compute(study: Study, inputs: CoverInputs, context: Context) -> Study:
    options = CurveNumberOptions.part(context.options)
    feedback = context.feedback
    feedback.progress(0, "Weighting the curve numbers")
    if context.purpose is Purpose.WHOLE_STUDY:
        study = with_decided_areas(study)
    study = study.beginning(COVER_STEP, options)
    study.verify(Position.area_km2, Drainage.ditch_km2)
    moisture = options.amc or "II"
    if options.five_day_rain_mm is not None:
        moisture = moisture_class(options.five_day_rain_mm, options.season == "growing")

    # No earlier result is reused: the maps are sampled for all catchments at once, and that affects the last digits.
    shares = _shares(study, inputs, options)
    if options.landcover and options.soils and not options.soil_table:
        warn_of_dual_codes((codes[-1] for own in shares.values() for codes in own), options.soils, feedback)
    parts = {crossing.id: inputs.parts(shares.get(crossing.id, {})) for crossing in study.crossings}
    study = study.with_parts(
        cover_of(parts[crossing.id], crossing.drained_km2, moisture) for crossing in study.crossings
    )
    _check_maps(study, [part for own in parts.values() for part in own], options, feedback)
    study = with_decided_curve_numbers(study).finished(COVER_STEP, feedback)
    return with_times_renewed(study, feedback) if context.purpose is Purpose.SINGLE_STEP else study


def cover_of(parts: list[Part], drained_km2: float, moisture: str) -> Cover:
    cn_ii = weighted(parts, "cn")
    gaps = _gaps(parts)

    def if_complete(quantity: Quantities) -> float | None:
        """A column that is filled in for only some classes must not speak for the whole catchment."""
        return weighted(parts, quantity) if coverage(parts, quantity) >= coverage(parts) - NEGLIGIBLE_GAP else None

    breakdown = (
        CoverPart(
            cover=part.cover,
            cover_name=part.name,
            soil_group=part.group or "",
            area_km2=drained_km2 * part.share,
            share=part.share,
            cn=part.cn,
            c_class=part.c_class,
            tr55_class=part.tr55_class,
        )
        for part in parts
    )
    return Cover(
        cn=float(cn_for_moisture(cn_ii, moisture)),
        cn_ii=cn_ii,
        cn_amc=moisture,
        cn_coverage=coverage(parts) if parts else None,
        cn_missing=gaps,
        wetland_percent=min(100.0 * sum(part.share for part in parts if part.stores_water), 100.0) if parts else None,
        cover_c=if_complete("runoff_c"),
        cover_n=if_complete("manning_n"),
        cover_kerby=weighted(parts, "kerby_n"),
        cover_sheet=weighted(parts, "sheet_n"),
        parts=tuple(breakdown),
    ).with_flags({CoverFlags.cn_gaps: gaps})


def _gaps(parts: list[Part]) -> str:
    if coverage(parts) >= 1 - NEGLIGIBLE_GAP:
        return ""
    reasons = list(dict.fromkeys(part.gap for part in parts if part.gap))
    return "; ".join(reasons[:NAMED_GAPS]) + ("; …" if len(reasons) > NAMED_GAPS else "")


def _check_maps(study: Study, new_parts: list[Part], options: CurveNumberOptions, feedback: Feedback) -> None:
    covers = [crossing.cover for crossing in study.crossings]
    parts = [part for cover in covers for part in cover.parts]
    soils = sorted({part.gap for part in new_parts if part.gap.startswith("soil ")})
    if soils and not any(part.soil_group for part in parts):  # or paving, which is alike on all, would stand for all
        raise InputError(
            f"{options.soils}: gives no catchment a soil group A to D ({', '.join(soils[:NAMED_GAPS])}). Say which "
            "group each code is, in --soil-table."
        )
    gaps = max((cover.cn_missing for cover in covers), key=len, default="")
    if gaps and all(cover.cn_ii is None for cover in covers) and not study.decisions.of(Overrides.cn.name):
        raise InputError(
            f"{options.landcover or options.cn_raster}: gives no catchment a curve number ({gaps}). "
            "Check that the maps cover the catchments, and that the lookups hold their codes."
        )
    lowest = min((part.cn for part in parts if part.cn), default=inf)
    if options.cn_raster and lowest < LEAST_TABLED_CN:
        feedback.warn(
            f"{options.cn_raster}: holds {lowest:g}, and TR-55 has no curve number under {LEAST_TABLED_CN}. If these "
            "are class codes, give the map as --landcover, with --cn-table."
        )


def _shares(study: Study, inputs: CoverInputs, options: CurveNumberOptions) -> dict[int, Shares]:
    """Overlays the maps on the ground that drains to each crossing."""
    crossings = study.crossings
    if not inputs.maps or not crossings:
        return {}

    def overlay(shapes: Mapping[int, shapely.Geometry], crs: CRS | None) -> dict[int, Shares]:
        polygons = gpd.GeoDataFrame(geometry=list(shapes.values()), crs=crs)
        return dict(zip(shapes, class_shares(polygons, inputs.maps), strict=True)) if shapes else {}

    if options.catchments:
        return overlay(*_given_catchments(options.catchments))
    if not study.has(Catchment.outline):
        raise InputError(f"{study.label}: has no catchments with it. Run the catchments step, or give --catchments.")
    shares = overlay(outlines_of(crossings), study.crs)
    brought = {crossing.id: ground for crossing in crossings if (ground := crossing.drainage.ditch_catchment)}
    for number, more in overlay({number: ground.geometry for number, ground in brought.items()}, study.crs).items():
        more_km2 = or_nan(brought[number].ditch_km2)
        share = more_km2 / (more_km2 + or_nan(measured_area_km2(study.by_id[number])))
        own = shares[number]
        shares[number] = {codes: own.get(codes, 0) * (1 - share) + more.get(codes, 0) * share for codes in own | more}
    return shares


def _given_catchments(source: Source) -> tuple[dict[int, shapely.Geometry], CRS]:
    polygons = read_features(source, "polygons")
    if (column := text.find_column(polygons, CROSSING_ID.name)) is None:
        raise InputError(f"{source}: has no field crossing_id, to say which crossing each polygon is for. Add it.")
    return polygons[[column, GEOMETRY]].dissolve(column).geometry.to_dict(), polygons.crs
