"""Delineating and measuring the catchments."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely

from ...catalog.catchments import (
    CATCHMENT_STEP,
    Catchment,
    CatchmentFlags,
    CatchmentOptions,
    Isochrone,
    LongestPath,
    Outline,
    StreamOrder,
)
from ...catalog.crossings import CROSSING_STEP, Position
from ...catalog.terrain import StreamLines
from ...catchments.basins import Basin, Gauging, measure_basins
from ...catchments.isochrones import Bands
from ...catchments.morphometry import mean_overland_length_m
from ...catchments.network import Network, extract_network, stream_lines, stream_threshold_m2
from ...catchments.orders import Orders, horton_ratios
from ...catchments.profile import Profile
from ...errors import present
from ...feedback import Feedback
from ...runoff.time_area import BANDS, step_times_min
from ...study.crossing import Crossing
from ...study.run_info import STREAMS_BEGIN_AT
from ...study.site import Site
from ...study.study import Study
from .area_uncertainty import Outlets, area_ranges
from .cuts import with_cuts
from .merging import draining_to
from .outlets import NO_OUTLET, as_new_points, on_dem, outlet_positions, snap_points, stored_outlets, with_snap_flag
from .roadside import with_roadside_layers
from .routed_site import RoutedSite

FEW_CELLS = 25
SAME_AREA_SHARE = 0.01


class Measured(NamedTuple):
    study: Study
    outlets: Outlets
    zones: list[int]  # for each crossing, its place among the outlets, or -1


def with_catchments(
    study: Study, routed: RoutedSite, options: CatchmentOptions, feedback: Feedback, with_roadside: bool = True
) -> Study:
    feedback.progress(0, "Delineating the catchments")
    study, outlets, zones = measured_catchments(study, routed, options, feedback)
    feedback.progress(0.3, "Finding the range of each area")
    ranges = area_ranges(routed, outlets)

    def ranged(catchment: Catchment, zone: int) -> Catchment:
        if zone < 0:
            return catchment | Catchment(doubtful_ground=())
        return catchment | ranges[zone] | Catchment(flags=catchment.flags | ranges[zone].flags)

    study = study.with_parts(
        ranged(crossing.catchment, zone) for crossing, zone in zip(study.crossings, zones, strict=True)
    )
    if not study.has(Site.guides):  # there was no crossings step to do this
        study = with_cuts(study, routed)
    feedback.progress(0.7, "Tracing the streams and the roadside")
    threshold_m2 = stream_threshold_m2(routed.flow.grid, options.stream_threshold_ha)
    study = study.with_site(Site(streams=streams_of(routed, extract_network(routed.flow, threshold_m2))))
    if routed.roads and with_roadside:
        study = with_roadside_layers(study, routed, threshold_m2, feedback)
    return study


def measured_catchments(study: Study, routed: RoutedSite, options: CatchmentOptions, feedback: Feedback) -> Measured:
    """Measures all that needs only the ground above the crossings."""
    flow = routed.flow
    study = study.beginning(CATCHMENT_STEP, routed.options, CatchmentOptions.part(options))
    study, cells, has_changed = _with_outlets(study, routed, options, feedback)
    threshold_m2 = stream_threshold_m2(flow.grid, options.stream_threshold_ha)
    study = study.noting(CATCHMENT_STEP, STREAMS_BEGIN_AT, f"{threshold_m2 / 1e4:.6g}")

    found = np.unique(cells[cells != NO_OUTLET])
    step_times = step_times_min if options.isochrones else None
    basins = measure_basins(
        flow, found, Gauging(routed.water_m(), routed.terrain.holes_in, threshold_m2, step_times, BANDS)
    )
    _warn_of_memory(routed, basins, feedback)
    outlets = Outlets(found, flow.next_among(found), basins)
    zones = np.where(cells == NO_OUTLET, -1, np.searchsorted(found, cells)).tolist()
    sharing = Counter(zones)
    nesting = _nesting(study.numbers, zones, outlets)
    are_given = study.has(Position.given_x)

    def measured(crossing: Crossing, zone: int, is_other_area: bool) -> Crossing:
        flags = dict.fromkeys(routed.dem.flags, True) | {CatchmentFlags.area_changed: is_other_area}
        if zone < 0:
            return crossing.with_parts(Catchment().with_flags(flags))
        flags[CatchmentFlags.shared_outlet] = are_given and sharing[zone] > 1
        catchment = _catchment(basins[zone], crossing.position.area_km2, routed, options).with_flags(flags)
        return draining_to(crossing.with_parts(catchment), *nesting[crossing.id])

    study = study.with_crossings(map(measured, study.crossings, zones, has_changed))
    return Measured(study.finished(CATCHMENT_STEP, feedback), outlets, zones)


def _warn_of_memory(routed: RoutedSite, basins: list[Basin], feedback: Feedback) -> None:
    if cut := sum(basin.is_cut for basin in basins):
        feedback.warn(
            f"{routed.options.dem}: {cut} catchment(s) are too large for the memory. Their areas are whole, but all "
            "else was measured on the part near the road. Raise --memory-gb, or give a coarser --regional-dem for "
            "those flagged incomplete_catchment."
        )
    if any(basin.in_wide_lake for basin in basins):
        feedback.warn(
            f"{routed.options.dem}: a lake or closed depression is too large for the memory, so its water was led to "
            "its outlet by rough ways. Raise --memory-gb, or mark it in --sinks if it never overflows. The catchments "
            "that hold part of it are flagged closed_depression."
        )


def _with_outlets(
    study: Study, routed: RoutedSite, options: CatchmentOptions, feedback: Feedback
) -> tuple[Study, np.ndarray, list[bool]]:
    """Snaps the points that have no outlet yet. Also gives the cells, and whether a kept one has another area now."""
    grid = routed.flow.grid
    are_located = CROSSING_STEP in study.steps_done
    study, pixels = on_dem(study if are_located else as_new_points(study, keeps_flags=False), routed)
    cells = stored_outlets(study, pixels, routed)
    is_kept = cells != NO_OUTLET
    positions = [crossing.position for crossing in study.crossings]
    stored_km2 = np.array([position.area_km2 for position in positions], float)
    has_changed = is_kept & (np.abs(routed.flow.area_m2[cells] / 1e6 / stored_km2 - 1) > SAME_AREA_SHARE)

    for row, snapped in zip(np.flatnonzero(~is_kept), snap_points(routed, pixels[~is_kept], options), strict=True):
        positions[row] = with_snap_flag(positions[row], snapped).completed([Position.snap_m])
        if snapped.cell:
            centre = grid.centres(np.array(snapped.cell))
            positions[row] |= Position(snap_m=float(grid.gap_m(pixels[row], centre)))
            cells[row] = snapped.cell
            pixels[row] = centre
    if are_located and study.has(Position.chainage_m) and (cells[~is_kept] != NO_OUTLET).any():
        feedback.warn(
            f"{study.label}: some points were moved, or the DEM is another, so they were snapped again. Their "
            "chainage is as before; run the crossings step on them to renew it."
        )
    outlets = outlet_positions(routed, pixels, cells)
    study = study.with_parts(position | outlet for position, outlet in zip(positions, outlets, strict=True))
    return study if are_located else study.finished(CROSSING_STEP, feedback), cells, has_changed.tolist()


def _nesting(numbers: list[int], zones: list[int], outlets: Outlets) -> dict[int, tuple[int | None, float]]:
    """Gives each crossing the next one down, and its local area in km².

    Of several points in one cell, the first takes the local area and drains to the next, so that the areas add up.
    """
    local_m2 = np.array([basin.catchment.area_m2 for basin in outlets.basins])
    is_nested = outlets.below >= 0
    np.subtract.at(local_m2, outlets.below[is_nested], local_m2[is_nested].copy())
    in_zone: dict[int, list[int]] = {}
    for number, zone in zip(numbers, zones, strict=True):
        if zone >= 0:
            in_zone.setdefault(zone, []).append(number)
    nesting = {}
    for zone, own in in_zone.items():
        below = in_zone.get(outlets.below[zone])
        for number, onward in zip(own, [*own[1:], below[0] if below else None], strict=True):
            nesting[number] = onward, local_m2[zone] / 1e6 if number == own[0] else 0.0
    return nesting


def path_measures(
    profile: Profile, line: shapely.LineString, sheet_length_m: float, channel_head_m: float
) -> Catchment:
    sheet, shallow, channel = profile.three_segments(sheet_length_m, channel_head_m)
    return Catchment(
        length_m=profile.length_m,
        slope=profile.slope,
        slope_1085=profile.slope_1085,
        slope_equal_area=profile.equal_area_slope,
        outlet_elev_m=profile.height_m[-1],
        sheet_m=sheet.length_m,
        sheet_slope=sheet.slope,
        shallow_m=shallow.length_m,
        shallow_slope=shallow.slope,
        channel_m=channel.length_m,
        channel_slope=channel.slope,
        longest_path=LongestPath(length_m=profile.length_m, slope=profile.slope, geometry=line),
    )


def _catchment(basin: Basin, area_km2: float | None, routed: RoutedSite, options: CatchmentOptions) -> Catchment:
    grid = routed.flow.grid
    measures = basin.catchment
    ratios = horton_ratios(measures.orders)
    line = shapely.linestrings(*grid.to_map(measures.path).T, measures.profile.height_m)
    catchment = path_measures(measures.profile, line, options.sheet_length_m, measures.channel_head_m) | Catchment(
        basin_slope=measures.basin_slope,
        centroid_length_m=measures.centroid_length_m,
        relief_m=measures.relief_m,
        elev_min_m=measures.lowest_m,
        elev_mean_m=measures.mean_height_m,
        elev_max_m=measures.highest_m,
        hypsometric=measures.hypsometric_integral,
        perimeter_m=measures.perimeter_m,
        gravelius=measures.gravelius,
        form_factor=measures.form_factor,
        elongation=measures.elongation,
        strahler=measures.orders.top,
        rb=ratios.bifurcation if ratios else None,
        rl=ratios.length if ratios else None,
        ra=ratios.area if ratios else None,
        drainage_density=measures.drainage_density,
        overland_m=mean_overland_length_m(measures.drainage_density),
        outline=Outline(area_km2=area_km2, geometry=routed.on_map([measures.outline])[0]),
        orders=_stream_orders(measures.orders),
    )
    if basin.bands:
        catchment |= Catchment(isochrones=_isochrones(basin.bands, routed))
    return catchment.with_flags(
        {
            CatchmentFlags.incomplete_catchment: measures.touches_edge,
            CatchmentFlags.closed_depression: basin.is_drowned or basin.in_wide_lake,
            CatchmentFlags.dem_hole: basin.has_hole,
            CatchmentFlags.few_cells: measures.area_m2 < (FEW_CELLS - 0.5) * grid.cell_m**2,
            CatchmentFlags.below_stream_threshold: not measures.has_stream,
            CatchmentFlags.horton_two_orders: measures.orders.top == 2,
        }
    )


def _stream_orders(orders: Orders) -> tuple[StreamOrder, ...]:
    return tuple(
        StreamOrder(
            order=row + 1,
            count=orders.count[row],
            length_km=orders.length_km[row],
            area_km2=orders.area_km2[row],
            slope=orders.slope[row],
            overland_length_m=orders.overland_length_m[row],
            overland_slope=orders.overland_slope[row],
            initial_p=present(orders.initial)[row],
            p_to=dict(enumerate(present(orders.transition)[row, 1:], 2)),
        )
        for row in range(orders.top)
    )


def _isochrones(bands: Bands, routed: RoutedSite) -> tuple[Isochrone, ...]:
    return tuple(
        Isochrone(band=band, area_km2=area_m2 / 1e6, geometry=shape)
        for band, (area_m2, shape) in enumerate(zip(bands.area_m2, routed.on_map(bands.shapes), strict=True), 1)
        if shape is not None
    )


def streams_of(routed: RoutedSite, network: Network) -> StreamLines:
    streams = stream_lines(routed.flow, network)
    return StreamLines(
        strahler=streams.order,
        length_m=streams.length_m,
        area_km2=streams.area_m2 / 1e6,
        slope=streams.slope,
        geometry=routed.on_map(streams.lines),
    )
