"""How far each catchment's area can be trusted.

Two things put ground in doubt: a saddle that the DEM's error could open, and another way of handling the road's fills.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ...catalog.catchments import Catchment, CatchmentFlags, DoubtfulGround
from ...catchments.area_uncertainty import doubts
from ...catchments.basins import Basin
from ...catchments.outlines import catchment_outlines
from ...catchments.roads import Roads
from ...catchments.twins import join_twins
from ...terrain.routing import Flow
from .routed_site import RoutedSite

# A change with the handling of fills foretells a wrong area far better than a saddle does: see docs/methods.md.
BY_HANDLING_SHARE, BY_SADDLES_SHARE = 0.1, 0.5
DRAWN_SHARE, CHANGED_SHARE = 0.05, 0.25
NEAR_M, NEAR_CELLS = 100.0, 2
CHANGES = ("loss", "gain")
Key = tuple[int, str]  # a zone, and one of CHANGES


@dataclass(frozen=True)
class Outlets:
    """A zone is an index of these."""

    cells: np.ndarray  # ascending
    below: np.ndarray  # the next zone down, or -1
    basins: list[Basin]


def area_ranges(site: RoutedSite, outlets: Outlets) -> list[Catchment]:
    """Gives, for each zone, the part of its catchment's record that says how sure the area is."""
    basins = outlets.basins
    catchments = [basin.catchment for basin in basins]
    moved_m2, shapes = _over_saddles(site.flow, outlets, site.water_m())
    unstable = {
        zone for (zone, _), area_m2 in moved_m2.items() if area_m2 > BY_SADDLES_SHARE * catchments[zone].area_m2
    }
    for zone, other, other_m2 in _by_other_handling(site, outlets.cells):
        own = catchments[zone].outline
        more_m2 = other_m2 - catchments[zone].area_m2
        if other is None or basins[zone].is_cut:  # too large to draw
            key = zone, "gain" if more_m2 > 0 else "loss"
            share = more_m2 / catchments[zone].area_m2
            moved_m2[key] = max(moved_m2[key], abs(more_m2))
        else:
            shapes[zone, "loss"].append(own - other)
            shapes[zone, "gain"].append(other - own)
            share = other.area / own.area - 1
        if abs(share) > BY_HANDLING_SHARE + 1e-6:
            unstable.add(zone)
    drawn = {}
    for (zone, change), parts in shapes.items():
        if basins[zone].is_cut:
            continue
        pieces = shapely.get_parts(shapely.union_all(parts))
        share = shapely.area(pieces).sum() / catchments[zone].outline.area
        moved_m2[zone, change] = max(moved_m2[zone, change], share * catchments[zone].area_m2)
        if share > DRAWN_SHARE:
            (shape,) = site.on_map([shapely.multipolygons(pieces[shapely.area(pieces) > 0])])
            drawn[zone, change] = DoubtfulGround(change=change, area_km2=moved_m2[zone, change] / 1e6, geometry=shape)

    return [
        Catchment(
            area_low_km2=max(basin.catchment.area_m2 - moved_m2[zone, "loss"], 0) / 1e6,
            area_high_km2=(basin.catchment.area_m2 + moved_m2[zone, "gain"]) / 1e6,
            sink_km2=basin.sink_m2 / 1e6,
            sink_mm=basin.sink_mm,
            doubtful_ground=tuple(drawn[zone, change] for change in CHANGES if (zone, change) in drawn),
        ).with_flags(
            {
                CatchmentFlags.unstable_area: zone in unstable,
                CatchmentFlags.changed_by_streams: _is_changed(site, int(outlets.cells[zone])),
            }
        )
        for zone, basin in enumerate(basins)
    ]


def _over_saddles(
    flow: Flow, outlets: Outlets, water_m: np.ndarray
) -> tuple[dict[Key, float], dict[Key, list[shapely.Geometry]]]:
    """Gives the areas, and the outlines of those that are large enough to matter."""
    moved_m2 = defaultdict[Key, float](float)
    wanted = {}
    found = doubts(flow, outlets.cells, outlets.below, water_m) if len(outlets.cells) else []
    by_key = {(zone, "loss"): ground.lost for zone, ground in enumerate(found)}
    by_key |= {(zone, "gain"): ground.gained for zone, ground in enumerate(found)}
    areas_m2 = flow.area_m2[np.concatenate([outlets.cells[:0], *by_key.values()])]
    for (key, cells), end in zip(by_key.items(), np.cumsum(list(map(len, by_key.values()))), strict=True):
        moved_m2[key] = areas_m2[end - len(cells) : end].sum()
        if moved_m2[key] > DRAWN_SHARE * outlets.basins[key[0]].catchment.area_m2:
            wanted[key] = cells
    shapes = defaultdict[Key, list[shapely.Geometry]](list)
    if wanted:
        by_cell = catchment_outlines(flow, np.concatenate(list(wanted.values())))
        shapes |= {key: [by_cell[cell] for cell in cells.tolist()] for key, cells in wanted.items()}
    return moved_m2, shapes


def _by_other_handling(site: RoutedSite, outlets: np.ndarray) -> Iterator[tuple[int, shapely.Geometry | None, float]]:
    """Yields the catchments that differ if all the ground under a built road is estimated, or none of it."""
    if site.roads is None or not len(site.guides.barriers) or not len(outlets):
        return
    used = site.options.road_fills or "remove"
    is_lowered = any(cut.kind in ("fill", "rebuilt") for cut in site.cuts)
    differs = {"rebuild": used in ("remove", "cut"), "cut": is_lowered}
    for road_fills in filter(differs.__getitem__, differs):
        flow = site.terrain.route(site.guides, road_fills, False).flow
        flow = join_twins(flow, site.roads, site.options.min_area_ha * 1e4)[0]
        cells = _at_the_road(flow, site.roads, outlets, site.flow.area_m2[outlets])
        differing = np.flatnonzero(np.abs(flow.area_m2[cells] / site.flow.area_m2[outlets] - 1) > DRAWN_SHARE)
        if len(differing):
            by_cell = catchment_outlines(flow, cells[differing])
            yield from ((zone, by_cell[cells[zone]], flow.area_m2[cells[zone]]) for zone in differing.tolist())
        del flow


def _at_the_road(flow: Flow, roads: Roads, outlets: np.ndarray, areas_m2: np.ndarray) -> np.ndarray:
    """For each outlet, finds the step over the road nearby whose area is most like its own; or the outlet itself."""
    beside = roads.cells_beside[flow.direction[roads.cells_beside] < 8]
    steps = np.union1d(roads.steps_over(beside, flow.receivers(beside))[0], outlets)
    here, there = (shapely.points(flow.grid.centres(cells)) for cells in (outlets, steps))
    outlet, step = shapely.STRtree(there).query(here, "dwithin", max(NEAR_M / flow.grid.cell_m, NEAR_CELLS))
    order = np.lexsort((step, np.abs(flow.area_m2[steps[step]] - areas_m2[outlet]).round(), outlet))
    return steps[step[order][np.unique(outlet[order], return_index=True)[1]]]


def _is_changed(site: RoutedSite, cell: int) -> bool:
    """Tells whether no cell nearby has about this area without the mapped streams."""
    if site.unguided_m2 is None:
        return False
    grid = site.flow.grid
    reach = max(round(NEAR_M / 2 / grid.cell_m), NEAR_CELLS)
    steps = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    around_m2 = site.unguided_m2[grid.cells_at(grid.centres(np.array(cell)) + steps)]
    return bool(np.abs(around_m2 / site.flow.area_m2[cell] - 1).min() > CHANGED_SHARE)
