"""The terrain of a DEM that is too large to hold."""

import numpy as np

from ...feedback import Feedback
from ...files.gis.dem import Dem, DemFile
from ...files.gis.dem_tiles import DemTiles
from ...terrain.grid import Box
from ...terrain.tiled.raster import NO_CELLS, Tile
from ...terrain.tiled.under_roads import UnderRoads
from ...terrain.tiled.voids import Voids
from .whole_terrain import Terrain, warn_of_sinks


def tiled_terrain(file: DemFile, most_cells: int, feedback: Feedback) -> Terrain:
    """Nothing is read yet, so its warnings come later."""
    tiles = DemTiles(file, most_cells, feedback)
    voids, tiling = Voids(tiles.heights), tiles.heights.tiling
    dem = Dem(voids.surface.as_array(), file.grid, file.z_unit, tiles.flags)

    def holes_in(box: Box) -> np.ndarray:
        found = (each.get(tile, NO_CELLS) for tile in tiling.under(box) for each in (voids.holes, tiles.seams))
        return np.concatenate([NO_CELLS, *found])

    def sinks(tile: Tile) -> np.ndarray:
        warn_of_sinks(voids.sinks(tile), dem, file.source, feedback)
        if tile in voids.holes or tile in tiles.seams:
            feedback.warn(f"{file.source}: cells of NoData inside the DEM were bridged by interpolation.")
        return voids.sinks(tile)

    return Terrain(dem, holes_in, lambda: NO_CELLS, UnderRoads(voids.surface, sinks).route, tiles.read_all)
