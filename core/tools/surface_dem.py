"""A survey or a surface as a DEM, alone or laid over another."""

from dataclasses import replace
from math import ceil

import numpy as np
from affine import Affine
from rasterio.warp import Resampling, reproject
from scipy import ndimage

from ..catalog.open_data import SurfaceDem
from ..catalog.parameters import Source
from ..errors import InputError
from ..feedback import Feedback
from ..files.gis.dem import read_dem
from ..files.gis.rasters import write_raster
from ..files.surveys.opening import read_parts
from ..files.surveys.survey import Survey, map_crs, survey_of
from ..terrain.grid import Box, Grid
from ..terrain.gridding.cell_means import CellMeans
from ..terrain.gridding.lines import Lines
from ..terrain.gridding.surface import Surface, TooManyPoints, surface_of
from ..terrain.triangles import Triangles, grid_round
from .job import Job

MOST_CELLS = 200_000_000
USUAL_LINE_POINTS = 1_500_000  # one a cell along every line
STEP_M, COARSE_M = 1.0, 5.0
MOST_PLACES = 3


def run(job: Job[SurfaceDem]) -> None:
    options, feedback, source = job.options, job.feedback, job.options.surface
    feedback.progress(0, "Reading the survey")
    parts = read_parts(options, feedback)
    ground = None
    if options.dem:
        dem = read_dem(options.dem.in_system(options.dem_crs), options.z_unit, options.nodata, feedback)
        ground, grid = _on_cells(dem.heights[1:-1, 1:-1], dem.grid.unframed(), options.cell_m)
        survey = survey_of(parts, grid.crs, feedback)
    else:
        survey = survey_of(parts, map_crs(parts), feedback)
        grid = _grid_for(survey, options.cell_m, source, feedback)
    feedback.note(f"{source}: its heights run from {survey.low[2]:,.2f} to {survey.high[2]:,.2f} m.")
    heights = _heights_on(grid, survey, source, feedback)
    if np.isnan(heights).all():
        remedy = "Check its coordinate system, or" if options.dem else "Give data that do not lie on one line, or"
        raise InputError(f"{source}: covers no cell of the DEM. {remedy} lower --cell-m.")
    if ground is not None:
        _check_fit(heights, ground, grid, feedback)
        heights = np.where(np.isnan(heights), ground, heights)
    feedback.progress(0.95, "Writing the DEM")
    job.write("out", options.out, lambda path: write_raster(path, heights, grid, np.nan, "m"))


def _grid_for(survey: Survey, cell_m: float | None, source: Source, feedback: Feedback) -> Grid:
    unit_m = survey.crs.axis_info[0].unit_conversion_factor
    least_m = max(survey.lines.length * unit_m / USUAL_LINE_POINTS, 1)
    grid = _checked(grid_round(survey.low, survey.high, survey.crs, cell_m, least_m))
    if not np.isfinite(grid.cell_m):
        raise InputError(f"{source}: its coordinates do not fit {survey.crs.name}. Correct them, or --surface-crs.")
    if cell_m is None and (size_m := grid.transform.a * unit_m) > 1.5:
        width_km, height_km = (survey.high - survey.low)[:2] * unit_m / 1000
        feedback.warn(
            f"{source}: spans {width_km:,.1f} by {height_km:,.1f} km, and was given cells of {size_m:,.0f} m. For "
            "finer, give --cell-m, clip it, or remove any stray points."
        )
    return grid


def _heights_on(grid: Grid, survey: Survey, source: Source, feedback: Feedback) -> np.ndarray:
    """NaN beyond the survey. Faces alone are kept as they are, and all else is triangulated."""
    if not survey.count and not len(survey.lines.vertices):
        return Triangles(survey.faces, grid.crs).heights_on(grid)
    heights = np.full(grid.shape, np.nan, np.float32)
    whole = Box(0, 0, *grid.shape)
    (left, bottom), (right, top) = grid.to_pixels(np.array([survey.low[:2], survey.high[:2]]))
    box = Box(int(top), int(left), int(bottom), int(right)).widened(1).within(whole)
    if min(box.shape) <= 0:
        return heights
    window = grid.window(box.top, box.left, *box.shape)
    cell_m = window.metres_per_pixel(box.shape[0] / 2)

    def in_metres(points: np.ndarray) -> np.ndarray:
        return np.column_stack([window.to_pixels(points[:, :2]) * cell_m, points[:, 2]])

    means, done = CellMeans(box.shape, cell_m), 0
    for points in survey.points():
        means.add(in_metres(points))
        done += len(points)
        feedback.progress(0.1 + 0.2 * done / max(survey.count, 1), "Thinning the points")
    lines = survey.lines.joined(Lines.round_faces(survey.faces))
    lines = replace(lines, vertices=in_metres(lines.vertices))
    try:
        surface = surface_of(means, lines, lambda share: feedback.progress(0.3 + 0.6 * share, "Joining the points"))
    except TooManyPoints as reason:
        raise InputError(f"{source}: {reason}") from None
    _warn_of_doubts(surface, window.to_map(surface.blunders[:, :2] / cell_m), source, feedback)
    heights[box.slices(whole)] = surface.heights
    return heights


def _warn_of_doubts(surface: Surface, blunders_at: np.ndarray, source: Source, feedback: Feedback) -> None:
    if surface.bridged_m2:
        feedback.warn(
            f"{source}: has no heights in gaps over {surface.gap_m:,.0f} m wide, which cover "
            f"{surface.bridged_m2 / 1e4:,.2f} ha. The ground there is a straight slope between their sides."
        )
    if len(blunders_at):
        shown = zip(surface.blunders[:MOST_PLACES, 2], blunders_at, strict=False)
        places = "; ".join(f"{height_m:,.2f} m at {x:.8g}, {y:.8g}" for height_m, (x, y) in shown)
        feedback.warn(
            f"{source}: {len(blunders_at)} contours or points do not fit those round them, such as {places}. They "
            "were used, and can dam or divert the water. Check their heights."
        )


def _checked(grid: Grid) -> Grid:
    if (cells := grid.shape[0] * grid.shape[1]) > MOST_CELLS:
        raise InputError(
            f"The DEM would have {cells / 1e6:,.0f} million cells, and the most is {MOST_CELLS / 1e6:g} million. "
            "Raise --cell-m, or clip the DEM."
        )
    return grid


def _on_cells(heights: np.ndarray, grid: Grid, cell_m: float | None) -> tuple[np.ndarray, Grid]:
    if cell_m is None:
        return heights, grid
    # On the map where that is in lengths, so that 1 m cells divide 10 m cells exactly.
    own_m = grid.cell_m if grid.crs.is_geographic else grid.transform.a * grid.crs.axis_info[0].unit_conversion_factor
    rows, columns = (ceil(round(size * own_m / cell_m, 6)) for size in grid.shape)
    new = _checked(Grid((rows, columns), grid.transform @ Affine.scale(cell_m / own_m), grid.crs))
    values, crs = np.full(new.shape, np.nan, np.float32), grid.crs.to_wkt()
    places = {"src_transform": grid.transform, "dst_transform": new.transform, "src_crs": crs, "dst_crs": crs}
    reproject(heights, values, src_nodata=np.nan, dst_nodata=np.nan, resampling=Resampling.bilinear, **places)
    return values, new


def _check_fit(surface: np.ndarray, ground: np.ndarray, grid: Grid, feedback: Feedback) -> None:
    """A survey and a design both meet the ground at their edge. A step there would dam or divert the water."""
    covered = ~np.isnan(surface)
    rim = covered & ~ndimage.binary_erosion(covered) & ~np.isnan(ground)
    if rim.any() and abs(step_m := float(np.median(surface[rim] - ground[rim]))) > STEP_M:
        feedback.warn(
            f"Along its edge the surface is {abs(step_m):.1f} m {'above' if step_m > 0 else 'below'} the DEM, a step "
            "that can divert the water. Check that both have one datum and unit."
        )
    if grid.cell_m > COARSE_M * 1.01:
        feedback.warn(f"Cells of {grid.cell_m:.0f} m do not show a road's fill or ditches. Give --cell-m for finer.")
