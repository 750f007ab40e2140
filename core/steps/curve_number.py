"""Weighting the curve number over each catchment."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial

import geopandas as gpd
import numpy as np

from ..catalog.curve_number import STEP, CurveNumberOptions
from ..catalog.options import at_most_one, flag_of, one_of
from ..errors import InputError
from ..feedback import Feedback
from ..files.gis.class_maps import ClassMap, UniformMap, open_class_map
from ..files.gis.map_overlay import Shares, class_shares
from ..files.gis.soil_codes import warn_of_dual_codes
from ..files.gis.vectors import read_features
from ..files.tables.lookups import read_covers, read_soil_table
from ..runoff.composite import Part, cover_parts, coverage, raster_parts, weighted
from ..runoff.losses import cn_for_moisture, moisture_class
from ..study.computed import apply_typed
from ..study.results import Results
from ..text import find_column

NEGLIGIBLE_GAP = 0.001
NAMED_GAPS = 12
LEAST_TABLED_CN = 30


@dataclass(frozen=True)
class CnInputs:
    maps: list[ClassMap]  # none for a single value
    parts: Callable[[Shares], list[Part]]


@contextmanager
def open_cn_inputs(options: CurveNumberOptions, feedback: Feedback) -> Iterator[CnInputs]:
    one_of(landcover=options.landcover, cn=options.cn, cn_raster=options.cn_raster)
    at_most_one(amc=options.amc, five_day_rain_mm=options.five_day_rain_mm)
    for_cover = {"cn_table": options.cn_table, "soils": options.soils, "soil_group": options.soil_group}
    if not options.landcover and (unused := [flag_of(name) for name, value in for_cover.items() if value]):
        feedback.warn(f"Without --landcover, {', '.join(unused)} was not used.")
    with ExitStack() as stack:
        if options.cn_raster:
            raster = open_class_map(options.cn_raster, None, None, "curve-number raster", feedback)
            yield CnInputs([stack.enter_context(raster)], raster_parts)
        elif options.landcover:
            if options.cn_table is None:
                raise InputError("--landcover needs --cn-table: a built-in lookup, or your own from cover-lookup.")
            covers = read_covers(options.cn_table, feedback)
            cover = open_class_map(
                options.landcover, options.landcover_field, "--landcover-field", "land-cover map", feedback
            )
            maps, soils = [stack.enter_context(cover)], None
            one_of(soils=options.soils, soil_group=options.soil_group)
            if options.soils:
                maps.append(
                    stack.enter_context(
                        open_class_map(options.soils, options.soil_field, "--soil-field", "soil map", feedback)
                    )
                )
                soils = read_soil_table(options.soil_table, feedback) if options.soil_table else None
            else:
                maps.append(UniformMap(str(options.soil_group)))
            yield CnInputs(maps, partial(cover_parts, covers=covers, soils=soils, drained=options.drained))
        else:
            yield CnInputs([], lambda _: [Part("", "One value", None, 1.0, options.cn)])


def add_curve_numbers(results: Results, inputs: CnInputs, options: CurveNumberOptions, feedback: Feedback) -> None:
    feedback.progress(0, "Weighting the curve numbers")
    results.begin("curve-number", options)
    results.crossings = results.crossings.drop(columns="tc_nrcs_lag", errors="ignore")
    all_shares = list(_shares(results, inputs, options))
    if options.landcover and options.soils and not options.soil_table:
        warn_of_dual_codes((codes[-1] for shares in all_shares for codes in shares), options.soils, feedback)
    by_crossing = [inputs.parts(shares) for shares in all_shares]
    gaps = [_gaps(parts) for parts in by_crossing]
    cn_ii = np.array([weighted(parts, "cn") for parts in by_crossing])
    every = [part for parts in by_crossing for part in parts]
    soils = sorted({part.gap for part in every if part.gap.startswith("soil ")})
    if soils and not any(part.group for part in every):  # or paving, which is alike on all soils, would stand for all
        raise InputError(
            f"{options.soils}: gives no catchment a soil group A to D ({', '.join(soils[:NAMED_GAPS])}). Say which "
            "group each code is, in --soil-table."
        )
    if np.isnan(cn_ii).all() and any(gaps) and not results.decisions.of("cn"):
        raise InputError(
            f"{options.landcover or options.cn_raster}: gives no catchment a curve number ({max(gaps, key=len)}). "
            "Check that the maps cover the catchments, and that the lookups hold their codes."
        )
    low = sorted({part.cn for parts in by_crossing for part in parts if part.cn and part.cn < LEAST_TABLED_CN})
    if options.cn_raster and low:
        feedback.warn(
            f"{options.cn_raster}: holds {low[0]:g}, and TR-55 has no curve number under {LEAST_TABLED_CN}. If these "
            "are "
            "class codes, give the map as --landcover, with --cn-table."
        )
    moisture = options.amc or "II"
    if options.five_day_rain_mm is not None:
        moisture = moisture_class(options.five_day_rain_mm, options.season == "growing")

    records: list[dict[str, object]] = []
    for parts, cn, gap in zip(by_crossing, cn_ii, gaps, strict=True):
        record = {"cn": cn_for_moisture(cn, moisture), "cn_ii": cn, "cn_amc": moisture, "cn_missing": gap or None}
        records.append({**record, "cn_coverage": coverage(parts) if parts else None})
        records[-1] |= {"cover_kerby": weighted(parts, "kerby_n"), "cover_sheet": weighted(parts, "sheet_n")}
        for name, quantity in (("cover_c", "runoff_c"), ("cover_n", "manning_n")):
            # A column filled in for only some classes would speak for the whole catchment.
            if coverage(parts, quantity) >= coverage(parts) - NEGLIGIBLE_GAP:
                records[-1][name] = weighted(parts, quantity)
    results.set_records(records, (field.name for field in STEP.fields))
    results.flag("cn_gaps", [bool(gap) for gap in gaps])
    _add_breakdown(results, by_crossing)
    apply_typed(results, "cn")


def _shares(results: Results, inputs: CnInputs, options: CurveNumberOptions) -> list[Shares]:
    if not inputs.maps or not len(results):
        return [{} for _ in range(len(results))]
    catchments = results.layers.get("catchments")
    if source := options.catchments:
        parts = read_features(source, "polygons")
        if (column := find_column(parts, "crossing_id")) is None:
            raise InputError(f"{source}: has no field crossing_id, to say which crossing each polygon is for. Add it.")
        catchments = (
            parts[[column, "geometry"]].rename(columns={column: "crossing_id"}).dissolve("crossing_id", as_index=False)
        )
    if not isinstance(catchments, gpd.GeoDataFrame):
        raise InputError(f"{results.label}: has no catchments with it. Run the catchments step, or give --catchments.")
    by_identifier = dict(zip(catchments["crossing_id"], class_shares(catchments, inputs.maps), strict=True))
    if not source and (brought := results.layers.get("ditch_catchments")) is not None and len(brought):
        own_km2 = catchments.groupby("crossing_id")["area_km2"].max()
        for number, more_km2, more in zip(
            brought["crossing_id"], brought["ditch_km2"], class_shares(brought, inputs.maps), strict=True
        ):
            own, share = by_identifier[number], more_km2 / (more_km2 + own_km2[number])
            by_identifier[number] = {
                codes: own.get(codes, 0) * (1 - share) + more.get(codes, 0) * share for codes in own | more
            }
    return [by_identifier.get(identifier, {}) for identifier in results.identifiers]


def _gaps(parts: list[Part]) -> str:
    if coverage(parts) >= 1 - NEGLIGIBLE_GAP:
        return ""
    reasons = list(dict.fromkeys(part.gap for part in parts if part.gap))
    return "; ".join(reasons[:NAMED_GAPS]) + ("; …" if len(reasons) > NAMED_GAPS else "")


def _add_breakdown(results: Results, by_crossing: list[list[Part]]) -> None:
    counts, parts = [len(each) for each in by_crossing], [part for each in by_crossing for part in each]
    shares = np.array([part.share for part in parts])
    columns: dict[str, object] = {
        "crossing_id": np.repeat(results.identifiers, counts),
        "cover": [part.cover for part in parts],
        "cover_name": [part.name for part in parts],
        "soil_group": [part.group or "" for part in parts],
        "area_km2": np.repeat(results.drained_km2(), counts) * shares,
        "share": shares,
        "cn": [part.cn for part in parts],
        "c_class": [part.c_class for part in parts],
        "tr55_class": [part.tr55_class for part in parts],
    }
    results.add_layer("cn_breakdown", columns)
