"""The lines of a DXF drawing, by CAD layer."""

from collections import Counter

import geopandas as gpd
import numpy as np
import shapely

from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..choosing import chosen, listed
from ..drawing_crs import drawing_crs
from ..dxf_shapes import Exploder, Shape, load_shapes


def read_drawing(source: Source, wanted: str | None, remedy: str, feedback: Feedback) -> gpd.GeoDataFrame:
    """The lines of the CAD layers wanted, with the field `Layer`. `remedy` says how to name the coordinate system."""
    lines, declared = load_shapes(source, Exploder(source))
    lengths = _lengths(lines)
    names = list(lengths)
    if not names:
        raise InputError(
            f"{source}: has no lines, arcs or polylines in its model space. Explode the alignment to a polyline, or "
            "export it as LandXML."
        )
    if wanted is None and len(names) > 1:
        raise InputError(
            f"{source}: has lines on several CAD layers. Name the centre line's with --alignment. By length they "
            f"are {listed(f'{name} ({lengths[name]:.0f})' for name in names)}."
        )
    layers = chosen(wanted or "*", names, source, "CAD layer with lines named")
    lines = [line for line in lines if line.layer in layers]
    heights = np.concatenate([line.points[:, 2] for line in lines])
    is_level = np.ptp(heights) < 1e-6
    if any(line.points[:, 2].any() and (is_level or not line.is_3d) for line in lines):
        feedback.warn(f"{source}: lines drawn at one elevation are no grade line, and their heights were not used.")
    shapes = [shapely.LineString(line.points if line.is_3d and not is_level else line.points[:, :2]) for line in lines]
    crs = drawing_crs(source, declared, remedy, feedback)
    return gpd.GeoDataFrame({"Layer": [line.layer for line in lines]}, geometry=shapes, crs=crs)


def cad_layers(source: Source) -> list[str]:
    return list(_lengths(load_shapes(source, Exploder(source))[0]))


def _lengths(lines: list[Shape]) -> dict[str, float]:
    """By CAD layer, the longest first."""
    lengths = Counter[str]()
    for line in lines:
        lengths[line.layer] += np.hypot(*np.diff(line.points[:, :2], axis=0).T).sum()
    return {name: length for name, length in lengths.most_common() if length > 0}
