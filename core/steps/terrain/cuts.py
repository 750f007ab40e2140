"""The record of what was done to the DEM."""

import numpy as np
import shapely

from ...catalog.crossings import CutLine, GuideLine, PositionFlags
from ...study.site import Site
from ...study.study import Study
from .outlets import points_of
from .routed_site import RoutedSite

NEAR_M = 15.0
NOTABLE_M = 0.5


def with_cuts(study: Study, routed: RoutedSite) -> Study:
    """Stores the cuts and the guide lines, and flags the crossings where a fill was removed."""
    grid = routed.flow.grid
    lines = routed.on_map([cut.line for cut in routed.cuts])
    cuts = (
        CutLine(kind=cut.kind, depth_m=cut.depth_m, geometry=line) for cut, line in zip(routed.cuts, lines, strict=True)
    )
    guides = (
        GuideLine(kind=kind, geometry=line) for kind, own in routed.lines.items() for line in shapely.force_2d(own)
    )
    reach = max(round(NEAR_M / grid.cell_m), 1)
    around = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    cells = grid.cells_at(grid.to_pixels(points_of(study))[:, None] + around)
    lowered = (routed.surface.ravel()[cells] - routed.flow.heights[cells] >= NOTABLE_M).any(axis=1)
    return study.with_site(Site(cuts=tuple(cuts), guides=tuple(guides))).with_parts(
        crossing.position.with_flags({PositionFlags.road_fill: is_lowered})
        for crossing, is_lowered in zip(study.crossings, lowered, strict=True)
    )
