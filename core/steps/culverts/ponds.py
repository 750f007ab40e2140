"""The ponds of neighbouring culverts together: their ditch blocks, their spills, and the freeboard that is left."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import inf, isnan
from typing import NamedTuple

import numpy as np
import shapely

from ...catalog.criteria import Checks, Criterion
from ...catalog.culvert_flags import CulvertFlags
from ...catalog.culverts import DitchBlock, SizedCulvert
from ...catalog.flags import raised
from ...errors import present
from ...hydraulics.checks import Check, at_least
from ...hydraulics.culvert import Waterway
from ...hydraulics.spills import Basin, Saddle, balanced
from ...hydraulics.toe import Block, Toe
from ...study.study import Study
from ...terrain.grid import metres_per_unit
from .cases import Case
from .designing import Sized
from .performance import judged, merged
from .toes import LEFT, Inlet

DITCH_BED_M = 1.0
FLATTEST_SIDE = 50.0  # horizontal to one vertical
LEAST_SPILL_SHARE = 0.01  # of a crossing's own flow; less is not reported


def held(case: Case, inlet: Inlet, holds_check_flood: bool) -> Case:
    """Asks sizing for a headwater that the ground, or a ditch block, can keep at this crossing."""
    limits = case.demand.limits

    def holds_m(freeboard_m: float) -> float:
        return min(way.toe.holds_m(freeboard_m, limits.max_block_m) for way in inlet.ways)

    setting = replace(case.setting, held_elev_m=holds_m(limits.freeboard_m))
    if holds_check_flood:
        setting = replace(setting, held_check_elev_m=holds_m(limits.check_freeboard_m))
    return replace(case, setting=setting)


@dataclass(frozen=True)
class Pond:
    """It is one crossing's pond in one flood."""

    level_m: float
    own_freeboard_m: float  # to the lowest road that it touches
    freeboard_m: float  # the least of that, and of the ponds into which its water spills
    spills_m3s: Mapping[int | None, float]  # by the crossing that gets them; None is past the road's end


class PlacedBlock(NamedTuple):
    end: int  # 0 behind the inlet, and 1 ahead of it
    chainage_m: float
    block: Block


@dataclass(frozen=True)
class JoinedPonds:
    blocks: Mapping[int, list[PlacedBlock]]
    design: Mapping[int, Pond]
    check: Mapping[int, Pond]


def _design_m3s(case: Case) -> float:
    return case.demand.flow_m3s / (1 - case.demand.limits.blockage)


def _check_m3s(case: Case) -> float:
    return case.demand.check_m3s


def _barrel_level_m(waterway: Waterway, flow_m3s: float) -> float:
    return waterway.culverts[0].level_m(flow_m3s, waterway.tailwater_at(flow_m3s))


def joined_ponds(
    inlets: Mapping[int, Inlet], cases: Mapping[int, Case], built: Mapping[int, Sized], holding_check: Collection[int]
) -> JoinedPonds:
    """All crossings have their floods at once. Those in `holding_check` get blocks for the check flood too."""
    waterways = {number: waterway for number in inlets if (waterway := built[number].waterway)}
    levels_m = {number: _barrel_level_m(waterway, _design_m3s(cases[number])) for number, waterway in waterways.items()}
    blocks: dict[int, list[PlacedBlock]] = {number: [] for number in waterways}
    # The higher pond gets its block first, and that may serve the lower one too.
    for number in sorted(levels_m, key=levels_m.__getitem__, reverse=True):
        ways = _blocked_toes(number, inlets, blocks)
        blocks[number] = _blocks(ways, cases[number], waterways[number], number in holding_check)
    toes = {number: _blocked_toes(number, inlets, blocks) for number in waterways}
    flows = ({number: flow(cases[number]) for number in waterways} for flow in (_design_m3s, _check_m3s))
    return JoinedPonds(blocks, *(_ponds(inlets, toes, waterways, own) for own in flows))


def _blocks(toes: tuple[Toe, ...], case: Case, waterway: Waterway, holds_check_flood: bool) -> list[PlacedBlock]:
    limits = case.demand.limits
    level_m = _barrel_level_m(waterway, _design_m3s(case))
    check_m = level_m if isnan(_check_m3s(case)) else _barrel_level_m(waterway, _check_m3s(case))
    blocks = []
    for end, toe in enumerate(toes):
        block = toe.block(level_m, check_m, limits.freeboard_m, limits.max_block_m)
        if holds_check_flood and block is None:
            block = toe.block(check_m, check_m, limits.check_freeboard_m, limits.max_block_m)
        if block:
            blocks.append(PlacedBlock(end, float(toe.chainage_m[block.at]), block))
    return blocks


def _neighbour(number: int, leads_to: int | None, inlets: Mapping[int, Inlet], known: Collection[int]) -> int | None:
    """Water that comes to an outlet, or to a bridge, runs away and raises no pond."""
    is_pond = leads_to is not None and leads_to in known and inlets[leads_to].side == inlets[number].side
    return leads_to if is_pond else None


def _blocked_toes(number: int, inlets: Mapping[int, Inlet], blocks: Mapping[int, list[PlacedBlock]]) -> tuple[Toe, ...]:
    """Gives the ways back and ahead, with this crossing's blocks and those of its neighbours."""
    toes = []
    for end, (toe, leads_to) in enumerate(inlets[number].ways):
        on_way = [placed for placed in blocks[number] if placed.end == end]
        if (other := _neighbour(number, leads_to, inlets, blocks)) is not None:
            on_way += [placed for placed in blocks[other] if placed.end != end]
        for placed in on_way:
            toe = toe.blocked(placed.chainage_m, placed.block.crest_m)
        toes.append(toe)
    return tuple(toes)


def _ponds(
    inlets: Mapping[int, Inlet],
    toes: Mapping[int, tuple[Toe, ...]],
    waterways: Mapping[int, Waterway],
    flows_m3s: Mapping[int, float],
) -> dict[int, Pond]:
    numbers = [number for number, flow_m3s in flows_m3s.items() if flow_m3s > 0]
    places = {number: at for at, number in enumerate(numbers)}
    basins = [_basin(flows_m3s[number], waterways[number], toes[number]) for number in numbers]
    saddles = []
    targets = []
    for number in numbers:
        for is_ahead, (toe, way) in enumerate(zip(toes[number], inlets[number].ways, strict=True)):
            other = _neighbour(number, way.leads_to, inlets, places)
            if is_ahead or other is None:  # two neighbours share one saddle
                saddles.append(_saddle(places[number], None if other is None else places[other], toe))
                targets.append((number, way.leads_to))
    levels_m, spilt_m3s = balanced(basins, saddles)

    spills: dict[int, dict[int | None, float]] = defaultdict(lambda: defaultdict(float))
    for (number, leads_to), flow_m3s in zip(targets, spilt_m3s, strict=True):
        giver, taker = (number, leads_to) if flow_m3s >= 0 else (present(leads_to), number)
        if abs(flow_m3s) > LEAST_SPILL_SHARE * flows_m3s[giver]:
            spills[giver][taker] += abs(flow_m3s)
    own_m = {
        number: _freeboard_m(level_m, waterways[number], toes[number])
        for number, level_m in zip(numbers, levels_m, strict=True)
    }
    # Water spills downhill, so the lower ponds are settled first.
    least_m = dict(own_m)
    for number in sorted(numbers, key=lambda number: levels_m[places[number]]):
        takers = [taker for taker in spills[number] if _neighbour(number, taker, inlets, places) is not None]
        least_m[number] = min([own_m[number], *(least_m[present(taker)] for taker in takers)])
    return {number: Pond(levels_m[at], own_m[number], least_m[number], spills[number]) for number, at in places.items()}


def _basin(flow_m3s: float, waterway: Waterway, toes: tuple[Toe, ...]) -> Basin:
    """The road at the culvert is taken as the culvert's own calculation has it, if the toes know of none so low."""
    levels_m, lengths_m = (np.concatenate(parts) for parts in zip(*(toe.crest() for toe in toes), strict=True))
    if waterway.crest and levels_m.min(initial=inf) > waterway.crest.lowest_m + 0.05:
        levels_m, lengths_m = np.array(waterway.crest.pieces).T
    level_m: Callable[[float], float] = partial(_barrel_level_m, waterway)
    return Basin(flow_m3s, level_m, levels_m, lengths_m)


def _saddle(one: int, other: int | None, toe: Toe) -> Saddle:
    """Its section is a V between the fill and the hillside, with the bed of a ditch."""
    hillside = 1 / max(float(toe.rise[toe.saddle]), 1 / FLATTEST_SIDE)
    return Saddle(one, other, float(toe.ditch_m[toe.saddle]), DITCH_BED_M, (2 + hillside) / 2)


def _freeboard_m(level_m: float, waterway: Waterway, toes: tuple[Toe, ...]) -> float:
    at_culvert_m = waterway.crest.lowest_m if waterway.crest else inf
    return min(at_culvert_m, *(toe.lowest_wet_road_m(level_m) for toe in toes)) - level_m


def floods_road_elsewhere(number: int, ponds: JoinedPonds, case: Case, sized: Sized) -> bool:
    """Tells whether a culvert passes its check flood when taken alone, but not with its pond and its spills."""
    passes_alone = all(check.passes for check in sized.checks if check.criterion is Checks.check_flood)
    pond = ponds.check.get(number)
    return passes_alone and pond is not None and pond.freeboard_m < case.demand.limits.check_freeboard_m - 1e-6


def with_its_pond(number: int, ponds: JoinedPonds, case: Case, sized: Sized) -> Sized:
    """The freeboards become the least along the pond, and wherever its water goes."""
    design = ponds.design.get(number)
    if design is None:
        return sized
    check = ponds.check.get(number)
    freeboards_m: dict[Criterion, float] = {Checks.freeboard: design.freeboard_m}
    spills_to = [*design.spills_m3s]
    record = SizedCulvert(pond_elev_m=design.level_m, spill_m3s=sum(design.spills_m3s.values()))
    if check:
        freeboards_m[Checks.check_flood] = check.freeboard_m
        spills_to += sorted(check.spills_m3s, key=check.spills_m3s.__getitem__, reverse=True)
        record |= SizedCulvert(check_pond_elev_m=check.level_m, check_spill_m3s=sum(check.spills_m3s.values()))

    def along_pond(alone: Check) -> Check:
        freeboard_m = freeboards_m.get(alone.criterion, inf)
        return at_least(alone.criterion, freeboard_m, alone.limit) if freeboard_m < alone.value - 1e-3 else alone

    checks = [along_pond(alone) for alone in sized.checks]
    flags = {
        CulvertFlags.pond_spills: design.spills_m3s,
        CulvertFlags.low_road_in_pond: any(
            alone.passes > now.passes for alone, now in zip(sized.checks, checks, strict=True)
        ),
        CulvertFlags.ditch_block: ponds.blocks[number],
        CulvertFlags.overtops: design.own_freeboard_m < -1e-3,
        CulvertFlags.check_overtops: check and check.own_freeboard_m < -1e-3,
    }
    places = ("past the road's end" if taker is None else f"crossing {taker}" for taker in dict.fromkeys(spills_to))
    record |= SizedCulvert(
        spills_to_id=next((taker for taker in spills_to if taker is not None), None),
        spills_to="; ".join(places),
        flags=raised(flags),
    )
    return replace(sized, culvert=judged(merged(sized.culvert, record), checks), checks=checks)


def block_records(
    blocks: list[PlacedBlock], inlet: Inlet, case: Case, road_id: str, study: Study
) -> tuple[DitchBlock, ...]:
    """Each point lies at about the middle of its block, on the side of the inlet."""
    costs = case.demand.criteria.costs
    road = study.roads[road_id]
    records = []
    for _, chainage_m, block in blocks:
        behind, here, ahead = road.point_at(chainage_m + np.array([-1.0, 0.0, 1.0]))
        scale = metres_per_unit(study.map_crs, here)
        east, north = (ahead - behind) * scale
        left = np.array([-north, east]) / max(np.hypot(east, north), 1e-9)
        offset_m = inlet.side * (case.setting.road_width_m + block.length_m) / 2
        record = DitchBlock(
            chainage_m=chainage_m,
            station=road.station_at(chainage_m),
            side="left" if inlet.side == LEFT else "right",
            crest_elev_m=block.crest_m,
            height_m=block.height_m,
            length_m=block.length_m,
            fill_m3=block.fill_m3,
            cost=costs.excavation_m3 * block.fill_m3 + costs.paving_m2 * block.face_m2,
            geometry=shapely.Point(here + left * offset_m / scale),
        )
        records.append(record)
    return tuple(records)
