"""Where streams cross roads: one crossing for each structure that an engineer would build."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

import numpy as np

from ..catalog.crossings import PositionFlags
from ..catalog.flags import Flag
from ..terrain.routing import Flow
from .roads import Hit, Roads

# A stream this near the centre line runs along the road; the larger of the two holds.
CORRIDOR_M, CORRIDOR_CELLS = 10.0, 1.5
SKEW_REACH_M, SKEW_REACH_CELLS = 20.0, 2


@dataclass(frozen=True)
class RoadCrossing:
    hit: Hit
    flags: frozenset[Flag] = field(default_factory=frozenset)

    @property
    def outlet(self) -> int:
        return self.hit.cell

    def flagged(self, *flags: Flag) -> "RoadCrossing":
        return replace(self, flags=self.flags | set(flags))


@dataclass(frozen=True)
class Reach:
    """A stretch where a stream weaves over the centre line."""

    road: int
    start_m: float
    end_m: float
    area_m2: float
    changes_side: bool


def find_crossings(
    flow: Flow, roads: Roads, min_area_m2: float, merge_m: float
) -> tuple[list[RoadCrossing], list[Reach]]:
    """Crossings in order of road and chainage. A crossing's outlet is the last cell above the road."""
    cells = roads.cells_beside
    cells = cells[flow.area_m2[cells] >= min_area_m2]
    crossings, reaches = _unweave(flow, roads, roads.hits(cells, flow.receivers(cells)), min_area_m2)
    crossings = _merge_carriageways(flow, crossings, merge_m)
    return sorted(crossings, key=lambda crossing: (crossing.hit.road, crossing.hit.chainage_m)), reaches


def skew_deg(flow: Flow, roads: Roads, cell: int, road: int, chainage_m: float) -> float:
    """The angle between the stream and the square to the road: 0 to 90."""
    grid = flow.grid
    steps = max(SKEW_REACH_CELLS, round(SKEW_REACH_M / grid.cell_m))
    above, below = [cell, *islice(flow.upstream(cell), steps)], [cell, *islice(flow.downstream(cell), steps + 1)]
    start, end = grid.centres(np.array([above[-1], below[-1]]))
    scale = grid.metres_per_pixel(start[1])
    stream, along = (end - start) * scale, roads.traces[road].heading_at(chainage_m) * scale
    if not stream.any():
        return np.nan
    return float(np.degrees(np.arctan2(abs(stream @ along), abs(stream[0] * along[1] - stream[1] * along[0]))))


def _corridor_m(flow: Flow) -> float:
    return max(CORRIDOR_M, CORRIDOR_CELLS * flow.grid.cell_m)


def _next_weave(flow: Flow, hit: Hit, by_cell: dict[int, list[Hit]], beside: set[int]) -> tuple[Hit, list[int]] | None:
    """The hit by which the stream comes back without having left the roadside, and the cells on the way."""
    path, onward = [hit.cell], flow.downstream(hit.cell)
    while True:
        back = [other for other in by_cell[path[-1]] if other.road == hit.road and other.from_left != hit.from_left]
        if len(path) == 1:  # one step can clip a bend twice
            back = [other for other in back if other.chainage_m > hit.chainage_m]
        if back:
            break
        cell = next(onward, None)
        if cell not in beside:
            return None
        path.append(cell)
    length_m = float(flow.step_m(np.array(path[:-1], np.int64)).sum())
    # Between the legs of a hairpin the road goes much further than the stream, and both legs need a culvert.
    direct_m = min(length_m + flow.grid.cell_m, float(flow.grid.gap_m(hit.point, back[0].point)))
    if abs(back[0].chainage_m - hit.chainage_m) > max(1.3 * direct_m, length_m) + flow.grid.cell_m:
        return None
    return back[0], path


def _is_main_stem(flow: Flow, path: list[int]) -> bool:
    return all(next(flow.upstream(below)) == above for above, below in pairwise(path))


def _unweave(flow: Flow, roads: Roads, hits: list[Hit], min_area_m2: float) -> tuple[list[RoadCrossing], list[Reach]]:
    """Cancel each pair of hits by which a stream strays over the road and straight back."""
    by_cell = defaultdict(list)
    for hit in hits:
        by_cell[hit.cell].append(hit)
    hits = sorted(hits, key=lambda hit: (flow.area_m2[hit.cell], hit.chainage_m))
    near = roads.cells_around(int(_corridor_m(flow) / flow.grid.step_m.min()) + 1)
    near = near[flow.area_m2[near] >= min_area_m2]
    beside = set(near[np.abs(roads.nearest(flow.grid.centres(near))[2]) <= _corridor_m(flow)].tolist())
    weave = {id(hit): _next_weave(flow, hit, by_cell, beside) for hit in hits}
    # A hit that joins a larger stream on its way to the return is a tributary, and not that stream's own weave.
    main = {id(link[0]): hit for hit in hits if (link := weave[id(hit)]) and _is_main_stem(flow, link[1])}

    crossings: list[RoadCrossing] = []
    tributaries: list[RoadCrossing] = []
    reaches, returns = [], set()
    strayed: dict[int, Hit] = {}
    for first in (hit for hit in hits if id(hit) not in main):
        chain = [first]
        while (link := weave[id(chain[-1])]) and main.get(id(link[0])) is chain[-1]:
            chain.append(link[0])
        for out, back in zip(chain[::2], chain[1::2], strict=False):
            returns.add(id(back))
            strayed.update(dict.fromkeys(weave[id(out)][1][1:], out))  # type: ignore[index]
        if len(chain) > 1:
            chainages = [hit.chainage_m for hit in chain]
            area_m2 = float(flow.area_m2[chain[-1].cell])
            reaches.append(Reach(first.road, min(chainages), max(chainages), area_m2, len(chain) % 2 == 1))
        if len(chain) % 2:
            crossing = RoadCrossing(chain[-1], frozenset({PositionFlags.along_road} if len(chain) > 1 else ()))
            (tributaries if link else crossings).append(crossing)

    for crossing in tributaries:
        back, path = weave[id(crossing.hit)]  # type: ignore[misc]
        if id(back) in returns:  # it only follows the stream over and back
            strayed.update(dict.fromkeys(path[1:], crossing.hit))
        else:
            crossings.append(crossing)
    return crossings + _far_side_mouths(flow, roads, strayed, set(by_cell), min_area_m2), reaches


def _far_side_mouths(
    flow: Flow, roads: Roads, strayed: dict[int, Hit], hit_cells: set[int], min_area_m2: float
) -> list[RoadCrossing]:
    """Tributaries that join a stream while it strays: the stream stays on its own side, so they must cross."""
    mouths = []
    for cell, out in strayed.items():
        for donor in flow.donors(cell).tolist():
            if flow.area_m2[donor] >= min_area_m2 and donor not in strayed and donor not in hit_cells:
                road = roads.traces[out.road]
                chainage_m = road.chainage_at(flow.grid.centres(np.array(cell)))
                hit = Hit(donor, out.road, chainage_m, road.point_at(chainage_m), not out.from_left)
                mouths.append(RoadCrossing(hit, frozenset({PositionFlags.along_road})))
    return mouths


def _merge_carriageways(flow: Flow, crossings: list[RoadCrossing], merge_m: float) -> list[RoadCrossing]:
    """One stream under several roads within `merge_m` is one structure, kept at the last of them."""
    crossings = sorted(crossings, key=lambda crossing: (flow.area_m2[crossing.outlet], -crossing.hit.road))
    at_cell = defaultdict(list)
    for index, crossing in enumerate(crossings):
        at_cell[crossing.outlet].append(index)
    roads_passed = [{crossing.hit.road} for crossing in crossings]
    steps = int(round(2 * merge_m / flow.grid.cell_m, 6)) + 2
    kept = []
    for index, crossing in enumerate(crossings):
        cells = [crossing.outlet, *islice(flow.downstream(crossing.outlet), steps)]
        later = next((other for cell in cells for other in at_cell.get(cell, ()) if other > index), None)
        if later is not None:
            below = crossings[later]
            near = flow.grid.gap_m(crossing.hit.point, below.hit.point) <= max(merge_m, 0.01)
            same_stream = flow.area_m2[crossing.outlet] > flow.area_m2[below.outlet] / 2
            if near and same_stream and below.hit.road not in roads_passed[index]:
                crossings[later] = below.flagged(PositionFlags.several_roads, *crossing.flags)
                roads_passed[later] |= roads_passed[index]
                continue
        kept.append(crossing)
    return kept
