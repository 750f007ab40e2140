"""Dividing the ditch network into the lengths that are built alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import hypot

import numpy as np

from ...catchments.ditch_network import NOWHERE, Network, Run, chute_below
from ...catchments.roadside import SAG
from .roadway import Roadway

CUT_SLOPE = 2.0  # horizontal to one vertical, down which a chute runs


@dataclass(frozen=True)
class DitchPiece:
    run: Run
    kind: str
    top_m: float
    foot_m: float
    length_m: float
    slopes: tuple[float, float]  # end to end, and the steepest
    paved_m2: float
    leads_to: str


def ditch_pieces(roadway: Roadway, network: Network, width_m: float) -> Iterator[DitchPiece]:
    roads = np.array([run.road for run in network.runs])
    middles_m = np.array([(run.stretch.top_m + run.stretch.foot_m) / 2 for run in network.runs])
    facing = roadway.facing(roads, middles_m, np.array([run.is_left for run in network.runs]))
    crossings = set(network.nodes)
    for run, other, way in zip(network.runs, facing, roadway.ways(roads, middles_m), strict=True):
        stretch = run.stretch
        if stretch.length_m < 1 or (way and not run.strips):
            continue
        whole = DitchPiece(run, run.kind, stretch.top_m, stretch.foot_m, stretch.length_m, run.slopes, 0.0, "ditch")
        if run.kind == "interceptor":
            yield from _interceptor(whole)
            continue
        leads_to = "crossing" if stretch.leads_to in crossings else _other_end(network, stretch.leads_to)
        whole = replace(whole, paved_m2=stretch.length_m * width_m / 2, leads_to=leads_to)
        if other == NOWHERE or run.strips:
            yield from _side_ditch(whole)
        elif other > run.road:  # one ditch serves both carriageways
            yield replace(whole, kind="median", paved_m2=2 * whole.paved_m2)


def _other_end(network: Network, node: int) -> str:
    if node not in network.ends:
        return "stream"
    return "sag" if network.ends[node][2] == SAG else "end"


def _interceptor(whole: DitchPiece) -> Iterator[DitchPiece]:
    yield whole
    if drop_m := chute_below(whole.run):
        slopes = 1 / CUT_SLOPE, 1 / CUT_SLOPE
        yield replace(whole, kind="chute", top_m=whole.foot_m, length_m=drop_m * hypot(1, CUT_SLOPE), slopes=slopes)


def _side_ditch(whole: DitchPiece) -> Iterator[DitchPiece]:
    """Its last length may be a chute down to a culvert's inlet."""
    levels = whole.run.levels
    chute_m = levels.chute_top_m(whole.run.stretch) if whole.leads_to == "crossing" else whole.foot_m
    for kind, top_m, foot_m in (("side", whole.top_m, chute_m), ("chute", chute_m, whole.foot_m)):
        if abs(foot_m - top_m) >= 1:
            slopes = levels.slopes(levels.ditch_m, top_m, foot_m)
            leads_to = whole.leads_to if abs(foot_m - whole.foot_m) < 1 else "ditch"
            yield DitchPiece(whole.run, kind, top_m, foot_m, abs(foot_m - top_m), slopes, whole.paved_m2, leads_to)
