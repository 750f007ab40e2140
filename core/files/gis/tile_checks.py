"""Faults of a folder of tiles that their headers do not show."""

import numpy as np
import shapely
from affine import Affine

from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from .dem_checks import HIGHEST_LAND_M, LOWEST_LAND_M
from .tile_folder import Mosaic

STEP_M, STEP_TIMES_USUAL, LONG_SEAM = 3.0, 10, 200


def check_resampling(mosaic: Mosaic, source: Source, nodata: float | None, feedback: Feedback) -> None:
    """A value that stands for NoData is no longer known once it has been interpolated or converted."""
    changed = mosaic.coarser + mosaic.rescaled
    if changed and (source.nodata or nodata is not None):
        raise InputError(
            f"{changed[0]}: differs from the other tiles in its cell size or unit, so --nodata cannot be applied to "
            "it. Declare the NoData value in the tiles themselves (Raster, Conversion, Translate)."
        )
    if mosaic.coarser:
        feedback.warn(
            f"{source}: {len(mosaic.coarser)} of its {len(mosaic.paths)} tiles, such as {mosaic.coarser[0].name}, have "
            "larger cells than the finest, and were interpolated to those. They show less detail than the cell size."
        )


def warn_of_gaps(mosaic: Mosaic, transform: Affine, source: Source, feedback: Feedback) -> None:
    """Room for a tile, with others on both sides of it; or any that they enclose."""
    covered, sides = shapely.union_all(shapely.box(*mosaic.boxes.T)), mosaic.boxes[:, 2:] - mosaic.boxes[:, :2]
    side = float(np.median(sides.max(axis=1)))
    closed = covered.buffer(0.6 * side, join_style="mitre").buffer(-0.6 * side, join_style="mitre")
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(closed))))
    gaps = [each for each in shapely.get_parts(filled - covered) if each.area > 0.1 * side**2]
    if places := ["{:.8g}, {:.8g}".format(*transform @ each.point_on_surface().coords[0]) for each in gaps]:
        feedback.warn(
            f"{source}: tiles seem to be missing at {len(places)} place(s), such as {'; '.join(places[:3])}. A gap at "
            "the edge takes water from the catchments near it, and the ground in an inner one is made up. Add them."
        )


def check_seams(mosaic: Mosaic, heights: np.ndarray, top: int, left: int) -> None:
    """No ground has a cliff all along the side of a tile. `heights` are any part of the mosaic, in metres."""
    boxes = mosaic.boxes - (left, top, left, top)
    for at in np.flatnonzero((boxes[:, 2:] > 0).all(axis=1) & (boxes[:, :2] < heights.shape[::-1]).all(axis=1)):
        for axis, values in enumerate((heights.T, heights)):
            first, end = boxes[at, [1 - axis, 3 - axis]].tolist()
            for line, outside in ((boxes[at, axis], -1), (boxes[at, 2 + axis], 0)):
                across = values[max(line - 2, 0) : max(line + 2, 0), max(first, 0) : end]
                if step_m := _step_m(across, min(LONG_SEAM, (end - first) // 2)):
                    cell = np.roll([line + outside, (max(first, 0) + min(end, values.shape[1])) // 2], axis)
                    beside = np.flatnonzero(((boxes[:, :2] <= cell) & (cell < boxes[:, 2:])).all(axis=1))
                    other = mosaic.paths[beside[-1]].name if len(beside) else "its neighbour"
                    raise InputError(
                        f"{mosaic.paths[at]}: its heights and those of {other} differ by {step_m:.3g} m all along "
                        "their seam, so one has another unit or datum. Convert it, or take it out of the folder."
                    )


def _step_m(across: np.ndarray, least: int) -> float:
    """Between the middle two of four lines of cells; 0 if it is like those beside it."""
    across = across[:, ((across > LOWEST_LAND_M) & (across < HIGHEST_LAND_M) & (across != 0)).all(axis=0)]
    if len(across) < 4 or across.shape[1] < max(least, 1):
        return 0.0
    before, step, after = np.median(np.abs(np.diff(across, axis=0)), axis=1)
    return float(step) if step > STEP_M + STEP_TIMES_USUAL * max(before, after) else 0.0
