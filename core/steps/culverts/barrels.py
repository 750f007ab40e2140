"""Each barrel as a line from its inlet to its outlet. Directions are complex numbers, in metres east and north."""

from math import isnan, pi, radians

import numpy as np
import shapely

from ...catalog.culverts import BarrelLine, SizedCulvert
from ...catalog.records import or_nan
from ...files.gis.vectors import centres_of
from ...hydraulics.catalogue import spacing_m
from ...study.barrel_section import laid_culvert
from ...study.crossing import Crossing
from ...study.study import Study
from ...terrain.grid import metres_per_unit


def barrel_lines(crossing: Crossing, culvert: SizedCulvert, study: Study) -> tuple[BarrelLine, ...]:
    """There are none unless the stream's direction was measured."""
    (centre,) = centres_of([crossing.point])
    laid = laid_culvert(culvert)
    azimuth_deg = crossing.ground.flow_azimuth_deg
    if laid is None or azimuth_deg is None or isnan(centre[0]):
        return ()
    scale = metres_per_unit(study.map_crs, centre)
    along = np.exp(1j * (pi / 2 - radians(azimuth_deg)))
    across = 1j * along
    road = study.roads.get(crossing.position.road_id)
    if road and crossing.position.chainage_m is not None:
        behind, ahead = road.point_at(crossing.position.chainage_m + np.array([-2.0, 2.0]))
        along, across = _skewed(along, complex(*(ahead - behind) * scale), or_nan(culvert.barrel_skew_deg))

    barrels = laid.opening.barrels
    lines = []
    for barrel in range(barrels):
        aside_m = (barrel - (barrels - 1) / 2) * spacing_m(culvert.structure, laid.opening.span_m)
        ends = aside_m * across + along * (np.array([0, laid.length_m]) - or_nan(culvert.inlet_offset_m))
        x, y = (centre + np.column_stack([ends.real, ends.imag]) / scale).T
        line = BarrelLine(
            barrel=barrel + 1,
            culvert=culvert.culvert,
            span_m=culvert.span_m,
            rise_m=culvert.rise_m,
            length_m=culvert.length_m,
            inlet_invert_m=culvert.inlet_invert_m,
            outlet_invert_m=culvert.outlet_invert_m,
            geometry=shapely.linestrings(x, y, (laid.inlet_invert_m, laid.outlet_invert_m)),
        )
        lines.append(line)
    return tuple(lines)


def _skewed(stream: complex, heading: complex, skew_deg: float) -> tuple[complex, complex]:
    """Gives the barrel's direction, and the step to the next barrel. Their ends lie on a line beside the road."""
    square = 1j * heading / abs(heading)
    if (stream / square).real < 0:
        square = -square
    along = square * np.exp(1j * np.copysign(radians(skew_deg), (stream / square).imag))
    return along, 1j * square / (along / square).real
