"""Leading water under the roads of a DEM in tiles.

What is done at a road depends only on the ground near it. So it is done in blocks that overlap by that much, and each
block keeps the changes in its own middle.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import isqrt

import numpy as np
import shapely

from ..carving import BURN_M, trenches
from ..grid import Box
from ..mapped_streams import stream_beds
from ..road_conditioning import Cut, Guides, Routed, lead_under_roads
from ..sections import FINE_GRID_M
from .flow import TiledFlow, route_tiled
from .raster import NO_CELLS, Edits, Tile, Tiled

# A pit at the toe and the longest cut from it; on a coarse grid, also the widest valley that shows a fill.
REACH_M, COARSE_REACH_M, REACH_CELLS = 350.0, 1200.0, 16
BLOCK_TILES = 4


@dataclass(frozen=True)
class _Block:
    edits: Edits
    cuts: list[Cut]

    @property
    def has_fills(self) -> bool:
        return any(cut.kind == "fill" for cut in self.cuts)


class UnderRoads:
    def __init__(self, surface: Tiled, marked_sinks: Callable[[Tile], np.ndarray]) -> None:
        self._surface, self._tiling, self._marked_sinks = surface, surface.tiling, marked_sinks
        self._first: TiledFlow | None = None

    def route(self, guides: Guides, road_fills: str, compare: bool) -> Routed:
        """As `route_under_roads`."""
        blocks = self._conditioned(guides, road_fills)
        edits = (np.concatenate(each) for each in zip((NO_CELLS, NO_CELLS), *(b.edits for b in blocks), strict=True))
        heights = self._surface.with_values(*edits)
        guided, unguided = heights.edited(lambda tile: self._sinks(tile, guides)), None
        if len(guides.streams):
            unguided = route_tiled(guided, self._first)
            guided = self._along_streams(guided, unguided.levels.water, guides)
        flow = replace(route_tiled(guided, self._first), heights=heights.as_array())
        self._first = self._first or flow
        cuts = [cut for block in blocks for cut in block.cuts]
        return Routed(flow, cuts, flow.levels.water.as_array, unguided.area_m2 if unguided and compare else None)

    def _sinks(self, tile: Tile, guides: Guides) -> Edits:
        cells = guides.sinks[self._tiling.box(tile).holds(guides.sinks, self._tiling.whole.right)]
        cells = np.append(cells, self._marked_sinks(tile)) if guides.rules.finds_marked_sinks else cells
        return cells, np.full(len(cells), np.nan)

    def _along_streams(self, heights: Tiled, water: Tiled, guides: Guides) -> Tiled:
        def burnt(tile: Tile) -> Edits:
            box = self._tiling.box(tile)
            cells = box.whole(np.flatnonzero(trenches(guides.streams, box)), self._tiling.whole.right)
            return cells, heights[cells] - BURN_M

        if guides.rules.burns_streams:
            return heights.edited(burnt)
        return heights.with_values(*stream_beds(heights.as_array(), self._tiling.grid, guides.streams, water.as_array))

    def _conditioned(self, guides: Guides, road_fills: str) -> list[_Block]:
        """A fill anywhere changes how every pond is cut, so the blocks that were done without knowing are redone."""
        boxes, has_fills = list(self._boxes(guides, road_fills)), False
        self._surface.prepare(tile for _, box in boxes for tile in self._tiling.under(box))

        def block(pair: tuple[Box, Box]) -> tuple[_Block, bool]:
            nonlocal has_fills
            knew, done = has_fills, self._block(*pair, guides, road_fills, has_fills)
            has_fills = has_fills or done.has_fills
            return done, knew or done.has_fills

        def again(each: tuple[tuple[Box, Box], tuple[_Block, bool]]) -> _Block:
            pair, (done, knew) = each
            return block(pair)[0] if has_fills and not knew else done

        cells = [box.cells for _, box in boxes]
        first = self._tiling.within_memory(block, boxes, cells)
        return self._tiling.within_memory(again, list(zip(boxes, first, strict=True)), cells)

    def _boxes(self, guides: Guides, road_fills: str) -> Iterator[tuple[Box, Box]]:
        """Each block's middle, and all that it reads."""
        tiling, cell_m = self._tiling, self._tiling.grid.cell_m
        reach = int((REACH_M if cell_m < FINE_GRID_M else COARSE_REACH_M) / cell_m) + REACH_CELLS
        side = max(min(BLOCK_TILES * tiling.side, isqrt(tiling.most_cells // 2) - 2 * reach), 2 * reach)
        lines = np.concatenate([guides.culverts, guides.barriers[: 0 if road_fills == "keep" else None]])
        index, culverts = shapely.STRtree(lines), shapely.STRtree(guides.culverts)
        for top in range(0, tiling.whole.bottom, side):
            for left in range(0, tiling.whole.right, side):
                core = Box(top, left, top + side, left + side)
                around = _outline(core.widened(reach))
                near = shapely.clip_by_rect(lines[index.query(around, "intersects")], *around.bounds)
                if len(near := near[~shapely.is_empty(near)]):
                    box = _extent(near).widened(reach).within(core.widened(reach))
                    if len(whole := guides.culverts[culverts.query(around, "intersects")]):
                        box = box.union(_extent(whole).widened(reach))
                    if min((box := box.within(tiling.whole)).within(core).shape) > 0:
                        yield core.within(box), box

    def _block(self, core: Box, box: Box, guides: Guides, road_fills: str, fills_elsewhere: bool) -> _Block:
        surface, corner = self._surface.window(box), np.array([box.left, box.top])
        surface[[0, -1]] = surface[:, [0, -1]] = np.nan
        barriers, culverts = (
            shapely.transform(lines[shapely.intersects(lines, _outline(box))], lambda pixels: pixels - corner)
            for lines in (guides.barriers, guides.culverts)
        )
        here = replace(guides, barriers=barriers, culverts=culverts)
        heights, cuts = lead_under_roads(surface, self._tiling.grid.part(box), here, road_fills, fills_elsewhere)
        ours, before = heights[core.slices(box)], surface[core.slices(box)]
        changed = (ours != before) & (before == before)
        own = []
        for cut in cuts:
            line = shapely.transform(cut.line, lambda pixels: pixels + corner)
            if cut.kind in ("fill", "rebuilt"):
                parts = shapely.get_parts(shapely.clip_by_rect(line, *_outline(core).bounds))
                own += [replace(cut, line=part) for part in parts]
            elif shapely.contains_xy(_outline(core), *line.coords[0]):
                own.append(replace(cut, line=line))
        return _Block((core.whole(np.flatnonzero(changed), self._tiling.whole.right), ours[changed]), own)


def _outline(box: Box) -> shapely.Polygon:
    return shapely.box(box.left, box.top, box.right, box.bottom)


def _extent(lines: np.ndarray) -> Box:
    left, top, right, bottom = np.floor(shapely.total_bounds(lines)).astype(int).tolist()
    return Box(top, left, bottom + 1, right + 1)
