"""The stored measures of the ground, as the hydraulics take them."""

from dataclasses import dataclass
from math import inf, isnan, nan

import numpy as np

from ...catalog.culvert_sites import Sections
from ...catalog.decisions import Overrides
from ...catalog.records import or_nan
from ...catchments.alignments import Series, levels_on
from ...hydraulics.channels import Rating, section_rating
from ...hydraulics.overtopping import Crest
from ...rules import Rules
from ...study.crossing import Crossing
from ...study.study import Study

FINE_CELL_M = 5.0
SEEN_FILL_M = 1.0
OTHER_DATUM_M = 5.0
OTHER_VALLEY_M = 0.5
UNMEASURED_OFFSETS_M = np.linspace(-100, 100, 25)
LEVEL_CREST_M = 30.0  # the length of a crest of which only one level is known


def stored_profiles(study: Study) -> dict[str, Series]:
    """Gives the grade lines of the profile table with which the culverts were sized."""
    lines = study.site.grade_lines
    by_road = lines.split_by(lines.road_id) if lines else {}
    return {name: (line.chainage_m, line.grade_elev_m) for name, line in by_road.items()}


@dataclass(frozen=True)
class Grade:
    source: str  # field, profile, road-z, dem or assumed
    elev_m: float  # if assumed, the least that it can be
    pieces: tuple[tuple[float, float], ...] = ()  # of the crest, if its shape is known

    @property
    def sag_m(self) -> float:
        return max(self.elev_m - min(self.pieces)[0], 0.0) if self.pieces else 0.0

    def raised(self, elev_m: float) -> "Grade":
        """Raises the whole road by as much as this level."""
        return Grade(
            "raised", elev_m, tuple((level_m + elev_m - self.elev_m, length_m) for level_m, length_m in self.pieces)
        )

    def crest(self, width_m: float, surface: str, length_m: float = nan, coefficient: float = nan) -> Crest:
        level = ((self.elev_m, LEVEL_CREST_M if isnan(length_m) else length_m),)
        return Crest(self.pieces or level, width_m, surface, coefficient)


@dataclass(frozen=True)
class CulvertGround:
    """The stream and the road at one crossing. The user's values override what was measured."""

    crossing: Crossing
    overrides: Overrides
    profile: Series | None  # of its road
    rules: Rules

    @property
    def bed_elev_m(self) -> float:
        own_m = self.overrides.bed_elev_m
        return or_nan(self.crossing.ground.dem_bed_m if own_m is None else own_m)

    @property
    def bed_slope(self) -> float:
        own = self.overrides.bed_slope
        return or_nan(self.crossing.ground.dem_slope if own is None else own)

    @property
    def channel_section_m(self) -> np.ndarray | None:
        sections = self.crossing.ground.sections
        return None if sections is None or np.isnan(sections.channel_elev_m).all() else sections.channel_elev_m

    def is_on_other_datum(self, bed_elev_m: float) -> bool:
        return abs(bed_elev_m - or_nan(self.crossing.ground.dem_bed_m)) > OTHER_DATUM_M

    def channel(self, manning_n: float) -> Rating | None:
        sections = self.crossing.ground.sections
        if sections is None or isnan(sections.channel_elev_m[len(sections) // 2] + self.bed_slope):
            return None
        known = sections.where(~np.isnan(sections.channel_elev_m))
        reach_m = np.clip(sections.offset_m, known.offset_m.min() - 0.01, known.offset_m.max() + 0.01)
        heights_m = np.interp(sections.offset_m, known.offset_m, known.channel_elev_m)
        return section_rating(reach_m, heights_m, self.bed_slope, manning_n)

    def grade(self) -> Grade:
        if self.overrides.crest_elev_m is not None:
            return Grade("field", self.overrides.crest_elev_m)
        unknown_m = np.full(len(UNMEASURED_OFFSETS_M), np.nan)
        sections = self.crossing.ground.sections or Sections(
            offset_m=UNMEASURED_OFFSETS_M, ground_elev_m=unknown_m, dem_elev_m=unknown_m, road_z_m=unknown_m
        )
        middle = len(sections) // 2
        chainages_m = or_nan(self.crossing.position.chainage_m) + sections.offset_m
        sources = {"profile": levels_on(self.profile, chainages_m), "road-z": sections.road_z_m}
        is_fine = or_nan(self.crossing.ground.dem_cell_m) <= FINE_CELL_M * 1.01
        if is_fine and sections.dem_elev_m[middle] - self.bed_elev_m >= SEEN_FILL_M:
            sources["dem"] = sections.dem_elev_m
        dip_m = OTHER_VALLEY_M if self.rules.crest_ends_at_dip else inf
        for source, levels_m in sources.items():
            if not isnan(levels_m[middle]):
                pieces = _pieces(sections.offset_m, levels_m, sections.ground_elev_m, dip_m)
                return Grade(source, float(levels_m[middle]), pieces)
        return Grade("assumed", float(sections.dem_elev_m[middle]))


def _pieces(
    offsets_m: np.ndarray, road_m: np.ndarray, ground_m: np.ndarray, dip_m: float
) -> tuple[tuple[float, float], ...]:
    """Water reaches a part of the road only over the ground between that and the stream.

    Where the ground falls away by `dip_m`, no pond stands: what passes there goes to the next culvert.
    """
    middle = len(offsets_m) // 2
    sills_m = np.concatenate([np.fmax.accumulate(ground_m[middle::-1])[:0:-1], np.fmax.accumulate(ground_m[middle:])])
    falls = sills_m - ground_m > dip_m
    is_beyond = np.r_[np.logical_or.accumulate(falls[middle::-1])[:0:-1], np.logical_or.accumulate(falls[middle:])]
    known = ~np.isnan(road_m) & ~is_beyond
    if known.sum() < 2:
        return ()
    at_m = offsets_m[known]
    edges_m = np.concatenate([at_m[:1], (at_m[:-1] + at_m[1:]) / 2, at_m[-1:]])
    return tuple(zip(np.fmax(road_m, sills_m)[known].tolist(), np.diff(edges_m).tolist(), strict=True))
