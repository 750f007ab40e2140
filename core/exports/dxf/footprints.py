"""A culvert seen from above: its barrels, end walls, wingwalls and outlet protection."""

from cmath import phase, rect
from collections.abc import Iterator
from math import radians

from ...catalog.culverts import SizedCulvert
from ...catalog.records import or_nan
from ...errors import present
from ...hydraulics.drop_inlet import pit_length_m
from ...hydraulics.works import END_WALL_M, WING_DEG
from ...study.barrel_section import wall_of

Outline = tuple[str, list[complex]]  # a layer, and the corners


def footprint(
    culvert: SizedCulvert, barrels: list[tuple[complex, complex]], heading: complex | None
) -> Iterator[Outline]:
    """Each barrel is its inlet and outlet. Their ends are parallel to the road's `heading`."""
    inlet, outlet = (sum(ends) / len(barrels) for ends in zip(*barrels, strict=True))
    along = (outlet - inlet) / abs(outlet - inlet)
    heading = heading or 1j * along
    across = heading / (heading / along).imag  # along the end wall, for each metre to the left of the flow

    def strip(start: complex, end: complex, start_m: float, end_m: float) -> list[complex]:
        return [
            start + across * start_m / 2,
            end + across * end_m / 2,
            end - across * end_m / 2,
            start - across * start_m / 2,
        ]

    span_m = present(culvert.span_m)
    rise_m = present(culvert.rise_m)
    for start, end in barrels:
        yield "BARREL", strip(start, end, span_m, span_m)
    width_m = abs(((barrels[-1][0] - barrels[0][0]) / along).imag) + span_m + 2 * wall_of(culvert)
    for end, outwards in ((inlet, -along), (outlet, along)) if culvert.wing_long_m else ():
        yield "WINGWALL", strip(end, end - outwards * END_WALL_M * abs(across), width_m, width_m)
        for side in (1, -1):
            root = end + side * across * width_m / 2
            aside = side * across / abs(across)
            turn = 1 if (aside / outwards).imag > 0 else -1
            way = outwards * rect(1, turn * radians(WING_DEG))
            # The wing that lies closer to the road has further to go to the toe of the fill.
            is_long = abs(phase(aside / outwards)) < radians(90)
            tip = root + way * or_nan(culvert.wing_long_m if is_long else culvert.wing_short_m)
            back = 1j * turn * way * END_WALL_M
            yield "WINGWALL", [root, tip, tip + back, root + back]
    if culvert.inlet_drop_m:
        long_m = pit_length_m(rise_m, culvert.inlet_drop_m)
        yield "WINGWALL", strip(inlet, inlet - along * long_m, width_m, width_m)
    for length_m, near_m, far_m in (
        (culvert.apron_length_m, len(barrels) * span_m + 2 * rise_m, culvert.apron_width_m),
        (culvert.basin_length_m, len(barrels) * span_m, culvert.basin_width_m),
    ):
        if length_m and far_m:
            yield "PROTECTION", strip(outlet, outlet + along * length_m, max(near_m, width_m), max(far_m, width_m))
