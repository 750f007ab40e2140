"""The keys of a criteria file, and the rules that each culvert is held against."""

from __future__ import annotations

from dataclasses import dataclass

from .common import HYDRAULICS
from .culvert_flags import CulvertFlags
from .flags import Flag
from .model import Tool
from .options import Options, choice, destination, table_or
from .parameters import Kind
from .quantities import Quantity as Q
from .records import (
    INF,
    Field,
    Layer,
    Number,
    Record,
    Text,
    Whole,
)

BUILT_IN = ("road-guide", "us")
ROAD_CLASSES = (
    *("rural-principal-arterial", "rural-minor-arterial", "urban-principal-arterial", "urban-minor-arterial"),
    *("major-collector", "minor-collector", "urban-collector", "local"),
)


@dataclass(frozen=True)
class Key:
    name: str  # with its SI unit, if it has one
    title: str
    quantity: Q
    low: float
    high: float
    lifted: float | None = None  # what "none" stands for

    @property
    def stem(self) -> str:
        return self.name.rpartition("_")[0] if self.quantity not in (Q.NUMBER, Q.SLOPE, Q.YEARS) else self.name


LIMITS = (
    Key("max_hw_d", "Headwater over rise, at most", Q.NUMBER, 0.3, 10),
    Key("debris_share", "Share of that where there is debris", Q.NUMBER, 0.3, 1, 1),
    Key("freeboard_m", "Freeboard to the road, at least", Q.LENGTH, 0, 5, 0),
    Key("min_cover_m", "Cover over the barrel's outside, at least", Q.LENGTH, 0, 10, 0),
    Key("min_size_m", "Span and rise, at least", Q.LENGTH, 0, 10, 0),
    Key("min_velocity_ms", "Outlet velocity, at least", Q.VELOCITY, 0, 5, 0),
    Key("max_velocity_ms", "Outlet velocity, at most", Q.VELOCITY, 0.5, 30, INF),
    Key("max_slope", "Barrel slope, at most", Q.SLOPE, 0.005, 1, INF),
    Key("max_drop_m", "Drop inlet's depth, at most", Q.LENGTH, 0, 10),
    Key("max_block_m", "Ditch block's height, at most", Q.LENGTH, 0, 10),
    Key("blockage", "Share of the opening taken as blocked", Q.NUMBER, 0, 0.8, 0),
    Key("embedment", "Share of the rise buried, for fish", Q.NUMBER, 0, 0.5, 0),
    Key("check_years", "Check flood", Q.YEARS, 2, 10000),
    Key("check_freeboard_m", "Freeboard in the check flood, at least", Q.LENGTH, -2, 5, -INF),
)
# Prices, each for one of its unit.
COSTS = (
    Key("concrete_m3", "Concrete in end walls and drop inlets", Q.VOLUME, 0, 1e12),
    Key("riprap_m3", "Riprap", Q.VOLUME, 0, 1e12),
    Key("paving_m2", "Stone paving", Q.SURFACE, 0, 1e12),
    Key("excavation_m3", "Excavation for outlets and drop inlets", Q.VOLUME, 0, 1e12),
)
OF_STRUCTURES = (
    Key("manning_n", "Manning's n", Q.NUMBER, 0.005, 0.2),
    Key("entrance_loss", "Entrance loss", Q.NUMBER, 0, 2),
    Key("min_cover_m", "Least cover", Q.LENGTH, 0, 10, 0),
    Key("min_fill_m", "Least fill", Q.LENGTH, 0, 200, 0),
    Key("max_fill_m", "Greatest fill", Q.LENGTH, 0, 200, INF),
    Key("min_bearing_kpa", "Bearing needed", Q.PRESSURE, 0, 1e5, 0),
)


@dataclass(frozen=True, eq=False)
class Criterion:
    title: str
    quantity: Q
    sign: str  # how the value must stand to the limit
    fault: str  # of a culvert that fails it
    flags: tuple[Flag, ...] = ()  # these say more exactly than `fails_criteria` that it is not met
    is_negotiable: bool = False  # it may be given up, and the culvert flagged, if nothing reasonable meets it
    code: str = ""  # the attribute's name

    def __set_name__(self, owner: type, name: str) -> None:
        object.__setattr__(self, "code", name)


_TOO_SMALL = (CulvertFlags.undersized,)
_TOO_LOW = (CulvertFlags.grade_too_low,)
_ALONG_POND = (CulvertFlags.low_road_in_pond,)
_UNSUITED = (CulvertFlags.unsuited_structure,)
_VIOLENT = (CulvertFlags.needs_dissipator,)


class Checks:
    """The registry of criteria. `hydraulics/checks.py` holds a culvert against them, whether it is new or exists."""

    headwater = Criterion("Headwater over rise", Q.NUMBER, "≤", "headwater too high", _TOO_SMALL)
    headwater_alone = Criterion("The same without the pond below", Q.NUMBER, "≤", "headwater too high", _TOO_SMALL)
    headwater_level = Criterion("Headwater level", Q.LENGTH, "≤", "headwater over its limit", is_negotiable=True)
    held = Criterion("Headwater that can be held", Q.LENGTH, "≤", "its pond would spill", is_negotiable=True)
    check_held = Criterion("The same in the check flood", Q.LENGTH, "≤", "its pond would spill", is_negotiable=True)
    freeboard = Criterion("Freeboard", Q.LENGTH, "≥", "too little freeboard", (*_TOO_LOW, *_TOO_SMALL, *_ALONG_POND))
    check_flood = Criterion(
        "Freeboard in the check flood",
        Q.LENGTH,
        "≥",
        "the check flood is too high",
        (CulvertFlags.check_overtops, *_TOO_LOW, *_ALONG_POND),
        is_negotiable=True,
    )
    cover = Criterion("Cover", Q.LENGTH, "≥", "too little cover", _TOO_LOW)
    length = Criterion("Barrel length", Q.LENGTH, "≥", "shorter than the road is wide", is_negotiable=True)
    size = Criterion("Least size", Q.LENGTH, "≥", "under the least size")
    max_fill = Criterion("Fill", Q.LENGTH, "≤", "too much fill", _UNSUITED)
    min_fill = Criterion("Least fill", Q.LENGTH, "≥", "too little fill for its kind", _UNSUITED)
    bearing = Criterion("Bearing", Q.PRESSURE, "≥", "the ground is too weak", _UNSUITED)
    max_velocity = Criterion("Outlet velocity", Q.VELOCITY, "≤", "outflow too fast", _VIOLENT, is_negotiable=True)
    min_velocity = Criterion("Least velocity", Q.VELOCITY, "≥", "outflow too slow", is_negotiable=True)
    slope = Criterion(
        "Barrel slope", Q.SLOPE, "≤", "barrel too steep", (CulvertFlags.steep_barrel,), is_negotiable=True
    )
    outlet = Criterion(
        "Outlet protected by riprap", Q.NUMBER, "", "riprap will not protect its outlet", _VIOLENT, is_negotiable=True
    )


CRITERIA = {code: criterion for code, criterion in vars(Checks).items() if isinstance(criterion, Criterion)}


class CriteriaOptions(Options):
    criteria = table_or(
        "Design criteria",
        "Limits, return periods, sizes and prices, as write-criteria writes them. By default road-guide.",
        BUILT_IN,
        suffixes=(".toml",),
    )


class WriteCriteria(Options):
    based_on = choice("Start from", "A built-in set.", BUILT_IN, default="road-guide")
    out = destination("Criteria", "A text file to edit.", Kind.OUT_FILE, suffixes=(".toml",)).needed()


TOOL = Tool(
    "write-criteria",
    "Write design criteria to edit",
    HYDRAULICS,
    "Write a built-in set of criteria as a file. Put your agency's limits, sizes and prices in it, and give it to a "
    "study.",
    WriteCriteria,
)


class CriteriaEntry(Record):
    part: Text = Field(Q.TEXT, "Part", "title, currency, return_periods, limits, costs, structures or max_fill_m")
    key: Text = Field(Q.TEXT, "Key", "As in the criteria file", keeps_empty=True)
    value: Text = Field(Q.TEXT, "Value", "In SI units", keeps_empty=True)


USED = Layer("criteria", "Criteria as used", None, CriteriaEntry)


class CriterionCheck(Record):
    rule: Text = Field(Q.TEXT, "Rule", ", ".join(CRITERIA))
    value: Number = Field(Q.NUMBER, "Value", "In SI units; the headwater is with any blockage")
    limit: Number = Field(Q.NUMBER, "Limit", "As it holds at this crossing")
    passes: Whole = Field(Q.WHOLE, "Passes", "1 or 0")


CHECKS = Layer("culvert_checks", "Pass or fail", None, CriterionCheck, of_crossings=True)
