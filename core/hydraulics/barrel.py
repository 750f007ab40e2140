"""One barrel: how it lies under a fill, and the flow through it after FHWA HDS-5 (2012).

Depths are above the invert at the same place. These are kernels, and so are all in one file.
"""

from math import acos, isnan, pi, sin, sqrt
from typing import NamedTuple

from ..terrain.kernels import kernel
from .shapes import ARCH, BOX, CIRCLE, ELLIPSE

GRAVITY = 9.80665
KU = 1.811  # the inlet constants are for feet
UNSUBMERGED, SUBMERGED = 3.5, 4.0
TESTED_HW_D = 3.0
HALVINGS, PROFILE_STEPS = 22, 24
CLEARLY_STEEP = 0.02  # normal depth this much under critical
MIN_BARREL_SLOPE = 0.003
# Where the bed falls almost as steeply as the fill the two never meet, and a wall must end the fill.
MIN_CLOSING = 0.25
SETTLED_M = 0.001
Floats = tuple[float, ...]


class Barrel(NamedTuple):
    """All floats, so that the kernels are compiled once."""

    shape: float
    span_m: float
    rise_m: float  # what is open, above any bed
    buried_m: float
    manning_n: float
    entrance_loss: float
    form: float
    k: float
    m: float
    c: float
    y: float
    ks: float
    length_m: float
    slope: float


@kernel
def _segment(radius: float, height: float) -> tuple[float, float, float]:
    """Area, arc and chord of a circle's segment."""
    angle = acos(1.0 - height / radius)
    sine = sin(angle)
    return radius * (radius * angle - (radius - height) * sine), 2.0 * radius * angle, 2.0 * radius * sine


@kernel
def section(barrel: Barrel, depth: float) -> tuple[float, float, float]:
    """Area, wetted perimeter and top width."""
    rise, buried = barrel.rise_m + barrel.buried_m, barrel.buried_m
    area, perimeter, top = _clear_section(barrel.shape, barrel.span_m, rise, min(depth + buried, rise))
    if buried == 0.0:
        return area, perimeter, top
    lost, covered, bed = _clear_section(barrel.shape, barrel.span_m, rise, buried)
    return area - lost, perimeter - covered + bed, top


@kernel
def _clear_section(shape: float, span: float, rise: float, depth: float) -> tuple[float, float, float]:
    """An arch is a half circle on walls, or a lower segment, on a flat floor."""
    if shape == CIRCLE:
        return _segment(rise / 2.0, depth)
    if shape == ELLIPSE:
        area, arc, chord = _segment(rise / 2.0, depth)
        perimeter = 0.0
        for strip in range(8):
            sine = sin((strip + 0.5) / 8.0 * arc / rise)
            perimeter += sqrt(span * span + (rise * rise - span * span) * sine * sine) * arc / rise / 8.0
        return area * span / rise, perimeter, chord * span / rise
    if shape == BOX:
        return (span * depth, span + 2.0 * depth, span) if depth < rise else (span * rise, 2.0 * (span + rise), 0.0)
    if shape != ARCH:
        raise ValueError("this shape has no section")
    crown = min(rise, span / 2.0)
    wall = rise - crown
    if depth <= wall:
        return span * depth, span + 2.0 * depth, span
    radius = (span * span / 4.0 + crown * crown) / (2.0 * crown)
    whole, dry = _segment(radius, crown), _segment(radius, rise - depth)
    return span * wall + whole[0] - dry[0], span + 2.0 * wall + whole[1] - dry[1], dry[2]


@kernel
def _velocity_head_and_friction(barrel: Barrel, flow: float, depth: float) -> tuple[float, float]:
    area, perimeter, _ = section(barrel, depth)
    velocity = flow / area
    loss = barrel.manning_n * velocity
    return velocity * velocity / (2.0 * GRAVITY), loss * loss * (perimeter / area) ** (4.0 / 3.0)


@kernel
def critical_depth(barrel: Barrel, flow: float) -> float:
    low, high = 0.0, barrel.rise_m
    for _ in range(HALVINGS):
        depth = (low + high) / 2.0
        area, _perimeter, top = section(barrel, depth)
        if flow * flow * top > GRAVITY * area * area * area:
            low = depth
        else:
            high = depth
    return high


@kernel
def normal_depth(barrel: Barrel, flow: float) -> float:
    """The rise, if the barrel cannot carry the flow with a free surface."""
    # A round crown conveys most a little below it.
    low, high = 0.0, barrel.rise_m * (0.999999 if barrel.shape == BOX else 0.93)
    if _velocity_head_and_friction(barrel, flow, high)[1] > barrel.slope:
        return barrel.rise_m
    for _ in range(HALVINGS):
        depth = (low + high) / 2.0
        if _velocity_head_and_friction(barrel, flow, depth)[1] > barrel.slope:
            low = depth
        else:
            high = depth
    return high


@kernel
def inlet_control_depth(barrel: Barrel, flow: float) -> float:
    """Equations A.1 to A.3, with a straight line between their ranges, and an orifice above the tested heads."""
    rise = barrel.rise_m
    unit_flow = section(barrel, rise)[0] * sqrt(rise) / KU
    intensity = flow / unit_flow
    tilt = barrel.ks * barrel.slope

    low = min(intensity, UNSUBMERGED)
    critical = critical_depth(barrel, low * unit_flow)
    ratio = barrel.k * low**barrel.m
    if barrel.form == 1.0:
        ratio += (critical + _velocity_head_and_friction(barrel, low * unit_flow, critical)[0]) / rise + tilt
    ratio = max(ratio, critical / rise)  # the slope term would take a trickle below the invert

    if intensity > UNSUBMERGED:
        high = max(intensity, SUBMERGED)
        submerged = max(barrel.c * high * high + barrel.y + tilt, ratio)
        ratio += (submerged - ratio) * min((intensity - UNSUBMERGED) / (SUBMERGED - UNSUBMERGED), 1.0)
    if ratio > TESTED_HW_D:
        ratio = max(ratio, 0.5 + (TESTED_HW_D - 0.5) * barrel.c * intensity**2 / (TESTED_HW_D - barrel.y - tilt))
    return ratio * rise


@kernel
def _profile(barrel: Barrel, flow: float, start: float, limit: float, length: float) -> tuple[float, float]:
    """Direct steps from the depth `start` towards `limit`: the depth after `length`, and any length left over."""
    depth = start
    head, friction = _velocity_head_and_friction(barrel, flow, depth)
    for step in range(1, PROFILE_STEPS + 1):
        onward = limit + (start - limit) * (1.0 - step / PROFILE_STEPS) ** 2
        onward_head, onward_friction = _velocity_head_and_friction(barrel, flow, min(onward, 0.999999 * barrel.rise_m))
        gain = abs((friction + onward_friction) / 2.0 - barrel.slope)
        run = abs(onward + onward_head - depth - head) / max(gain, 1e-12)
        if run > length:
            return depth + (onward - depth) * length / run, 0.0
        depth, head, friction, length = onward, onward_head, onward_friction, length - run
    return limit, length


@kernel
def _outlet_control_depth(
    barrel: Barrel, flow: float, tailwater: float, critical: float, normal: float, by_inlet: float
) -> float:
    """Follow the water up from the outlet, full or with a free surface, and add the entrance loss."""
    rise, slope, length = barrel.rise_m, barrel.slope, barrel.length_m
    depth = max(tailwater, critical)
    # Just above critical depth, a deeper barrel would have a lower headwater, as its entrance loss falls so fast.
    least = critical + (1.0 + barrel.entrance_loss) * _velocity_head_and_friction(barrel, flow, critical)[0]
    if depth >= rise:
        head, friction = _velocity_head_and_friction(barrel, flow, rise)
        pressure = depth + (friction - slope) * length
        if pressure >= rise:
            return max(pressure + (1.0 + barrel.entrance_loss) * head, least)
        length -= (depth - rise) / (slope - friction)
        depth = 0.999999 * rise
    if _velocity_head_and_friction(barrel, flow, depth)[1] > slope:
        limit = normal if normal > depth else rise
    else:
        limit = max(normal, critical) if normal <= depth else depth
    depth, left = _profile(barrel, flow, depth, limit, length)
    head, friction = _velocity_head_and_friction(barrel, flow, depth)
    # What is left runs full, or uniform, or supercritical. In the last case the energy line is carried on at critical
    # depth, so that this headwater sinks below that of inlet control without a step.
    gain = (friction - slope) * left
    bound = max(depth + (1.0 + barrel.entrance_loss) * head + gain, least + min(gain, 0.0), 0.0)
    # Once the flow in the inlet is clearly supercritical, the outlet has no say at all.
    sure = min(max(1.0 - normal / critical, 0.0) / CLEARLY_STEEP, 1.0) * min(left / (3.0 * rise), 1.0)
    return bound - sure * max(bound - by_inlet, 0.0)


@kernel
def _momentum(barrel: Barrel, flow: float, depth: float) -> float:
    """Q²/gA plus the first moment of the area, which is the integral of the area over the depth."""
    wet = min(depth, barrel.rise_m)
    area = section(barrel, wet)[0]
    moment = area * (depth - wet)
    for strip in range(16):
        moment += section(barrel, (strip + 0.5) * wet / 16.0)[0] * wet / 16.0
    return flow * flow / (GRAVITY * area) + moment


@kernel
def barrel_flow(barrel: Barrel, flow: float, tailwater: float) -> tuple[float, float, float, float, float, float]:
    """Headwater under inlet and under outlet control; critical, normal and outlet depth; and the outlet velocity."""
    if flow <= 0.0:
        return 0.0, max(max(tailwater, 0.0) - barrel.slope * barrel.length_m, 0.0), 0.0, 0.0, max(tailwater, 0.0), 0.0
    critical, normal = critical_depth(barrel, flow), normal_depth(barrel, flow)
    by_inlet = inlet_control_depth(barrel, flow)
    by_outlet = _outlet_control_depth(barrel, flow, tailwater, critical, normal, by_inlet)
    depth = min(max(tailwater, critical), barrel.rise_m)
    if normal < critical:
        fast = _profile(barrel, flow, min(critical, 0.999999 * barrel.rise_m), normal, barrel.length_m)[0]
        # The tailwater holds a jump in the barrel only if it has the greater momentum.
        if tailwater <= critical or _momentum(barrel, flow, tailwater) < _momentum(barrel, flow, fast):
            depth = fast
    return by_inlet, by_outlet, critical, normal, depth, flow / section(barrel, depth)[0]


@kernel
def flow_through(fixed: Floats, length_m: float, slope: float, flow: float, tailwater: float) -> Floats:
    """The same from a plain tuple, which is far quicker to hand to a kernel than a named one."""
    return barrel_flow(Barrel(*fixed, length_m, slope), flow, tailwater)  # type: ignore[call-arg]


@kernel
def reach_m(road: Floats, height_m: float, fall: float) -> float:
    """From the centre line to where the fill comes down to this far below the grade."""
    width_m, side_slope, square = road
    closing = max(1 - side_slope * fall / square, MIN_CLOSING)
    return max((width_m / 2 + side_slope * height_m) / closing, width_m / 2) / square


@kernel
def lay(road: Floats, stream: Floats, wall_m: float, buried_m: float, grade_m: float, drop_m: float) -> Floats:
    """The length, both inverts, the inlet's offset, and how far the outlet is sunk. See `Setting.lay`."""
    bed_m, slope, given_m, inlet_m, outlet_m = stream
    height_m, sunk_m = grade_m - bed_m, 0.0
    up_m = reach_m(road, height_m - max(wall_m - drop_m, 0), -slope)
    down_m = reach_m(road, height_m - wall_m, slope)
    for _ in range(3 if drop_m else 0):
        length_m = up_m + down_m if isnan(given_m) else given_m
        sunk_m = max(drop_m - (slope - MIN_BARREL_SLOPE) * length_m, 0)
        down_m = reach_m(road, height_m - wall_m + sunk_m, slope)
    length_m = up_m + down_m if isnan(given_m) else given_m
    up_m *= length_m / (up_m + down_m)
    if isnan(inlet_m):
        inlet_m = bed_m + slope * up_m - buried_m if isnan(outlet_m) else outlet_m + slope * length_m
    outlet_m = inlet_m - slope * length_m if isnan(outlet_m) else outlet_m
    if drop_m:
        inlet_m -= drop_m
        sunk_m = max(outlet_m - inlet_m + MIN_BARREL_SLOPE * length_m, 0)
    return length_m, inlet_m, outlet_m - sunk_m, up_m, sunk_m


@kernel
def _headwater(barrel: Barrel, flow: float, tailwater: float) -> float:
    """Depths here are over the invert, as a `Culvert` has them."""
    tailwater = max(tailwater - barrel.buried_m, 0.0)
    if flow <= 0.0:
        return max(tailwater - barrel.slope * barrel.length_m, 0.0) + barrel.buried_m
    critical, normal, by_inlet = (
        critical_depth(barrel, flow),
        normal_depth(barrel, flow),
        inlet_control_depth(barrel, flow),
    )
    return max(by_inlet, _outlet_control_depth(barrel, flow, tailwater, critical, normal, by_inlet)) + barrel.buried_m


@kernel
def _tailwater(flood: Floats, outlet_m: float, buried_m: float, drop_m: float, with_pond: bool) -> float:
    """Over the outlet's invert."""
    _, given_m, channel_m, pond_m = flood
    level_m = outlet_m + buried_m - drop_m + channel_m
    if with_pond and pond_m > level_m:
        level_m = pond_m
    return (level_m if isnan(given_m) else given_m) - outlet_m


@kernel
def settled_grade(
    fixed: Floats,
    road: Floats,
    stream: Floats,
    opening: Floats,
    floods: tuple[Floats, Floats],
    rules: Floats,
    at: Floats,
) -> float:
    """Raise a grade as far as a barrel needs, while that holds the flood.

    This only searches: the `Design` at this grade is then held to the criteria. The tuples are those of `_settled`.
    """
    rise_m, wall_m, barrels, roof_m = opening
    design, check = floods
    grade_m, drop_m, outlet_drop_m, sag_m, over_lip_m, check_over_lip_m = at
    limit, backed_up_m, blockage, freeboard_m, check_freeboard_m = rules
    buried_m, flow = fixed[3], design[0] / (1 - blockage) / barrels
    for step in range(40):
        length_m, inlet_m, outlet_m, _, _ = lay(road, stream, wall_m, buried_m, grade_m, drop_m)
        barrel = Barrel(*fixed, length_m, (inlet_m - outlet_m) / length_m)  # type: ignore[call-arg]
        depth_m = _headwater(barrel, flow, _tailwater(design, outlet_m, buried_m, outlet_drop_m, True))
        allowed = max(limit, (backed_up_m - inlet_m) / rise_m)
        if depth_m / rise_m > allowed + 1e-9:
            break
        if allowed > limit:
            alone_m = _headwater(barrel, flow, _tailwater(design, outlet_m, buried_m, outlet_drop_m, False))
            if alone_m / rise_m > limit + 1e-9:
                break
        needed_m = inlet_m + max(roof_m, max(depth_m, over_lip_m) + freeboard_m + sag_m)
        if not isnan(check[0]):
            depth_m = _headwater(barrel, check[0] / barrels, _tailwater(check, outlet_m, buried_m, outlet_drop_m, True))
            needed_m = max(needed_m, inlet_m + max(depth_m, check_over_lip_m) + sag_m + max(check_freeboard_m, 0))
        if needed_m <= grade_m or step == 39:
            break
        grade_m = needed_m + SETTLED_M  # a higher fill is wider, which moves the inlet up the bed
    return grade_m


def pipe_arch_span_m(span_m: float, rise_m: float) -> float:
    """The span of the arch that has a pipe-arch's area, which is close to that of its ellipse."""
    if rise_m <= span_m / 2:
        return span_m
    corners = 0.5 - pi / 8
    return (rise_m - sqrt(rise_m**2 - corners * pi * span_m * rise_m)) / (2 * corners)
