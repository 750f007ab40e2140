"""What an engineer has entered in place of computed values: in fields of their own, or as decisions."""

from math import isnan
from typing import Any

from ..catalog.concentration_time import Timing, TimingFlags
from ..catalog.crossings import Position
from ..catalog.curve_number import Cover, CoverFlags
from ..catalog.decisions import Override, Overrides
from ..catalog.drainage import Drainage
from ..catalog.records import or_nan
from ..runoff.losses import cn_for_moisture
from .crossing import Crossing
from .study import Study


def own_overrides(study: Study, *fields: Override) -> list[Overrides]:
    """Reads these overrides from the user's columns. Each crossing's record gives only those that are not NULL."""
    values: list[dict[str, object]] = [{} for _ in study.crossings]
    for override in fields:
        if not study.user_fields.find(override.own_field):
            continue
        if override.limits is None:
            cells: list[Any] = [cell or None for cell in study.user_texts(override.own_field)]
        else:
            numbers = study.user_numbers(override.own_field, override.limits)
            cells = [None if isnan(number) else number for number in numbers.tolist()]
        for own, cell in zip(values, cells, strict=True):
            if cell is not None:
                own[override.attribute] = cell
    return [Overrides.from_checked(own) for own in values]


def measured_area_km2(crossing: Crossing) -> float | None:
    return crossing.catchment.outline.area_km2 if crossing.catchment.outline else None


def computed_cn(crossing: Crossing) -> float:
    cover = crossing.cover
    return float(cn_for_moisture(or_nan(cover.cn_ii), cover.cn_amc if cover.cn_amc in ("I", "III") else "II"))


def computed_tc_min(crossing: Crossing) -> float | None:
    return crossing.timing.by_method_min.get(crossing.timing.tc_method)


def with_decided_areas(study: Study) -> Study:
    """Gives each crossing its decided area, or else the measured one."""

    def decided(crossing: Crossing) -> Crossing:
        measured_km2 = measured_area_km2(crossing)
        area_km2 = study.decisions.overrides(crossing.id).area_km2 or measured_km2
        position = (crossing.position | Position(area_km2=area_km2)).replacing(Overrides.area_km2.name, measured_km2)
        return with_drained_area(crossing.with_parts(position))

    return study.with_crossings(map(decided, study.crossings))


def with_drained_area(crossing: Crossing) -> Crossing:
    """Makes the stored drained area follow the crossing's own."""
    if not Drainage.drained_km2.is_given(crossing.drainage):
        return crossing
    return crossing.with_parts(crossing.drainage | Drainage(drained_km2=crossing.drained_km2))


def with_decided_curve_numbers(study: Study) -> Study:
    def decided(crossing: Crossing) -> Cover:
        computed = computed_cn(crossing)
        cover = crossing.cover | Cover(cn=study.decisions.overrides(crossing.id).cn or computed)
        return cover.replacing(Overrides.cn.name, computed).with_flags({CoverFlags.no_cn: cover.cn is None})

    return study.with_parts(map(decided, study.crossings))


def with_decided_times(study: Study) -> Study:
    def decided(crossing: Crossing) -> Timing:
        computed_min = computed_tc_min(crossing)
        timing = crossing.timing | Timing(tc_min=study.decisions.overrides(crossing.id).tc_min or computed_min)
        timing = timing.replacing(Overrides.tc_min.name, computed_min)
        return timing.with_flags({TimingFlags.no_tc: timing.tc_min is None})

    return study.with_parts(map(decided, study.crossings))


def with_decided_names(study: Study) -> Study:
    def decided(crossing: Crossing) -> Crossing:
        name = study.decisions.overrides(crossing.id).name
        if name in ("", crossing.name):
            return crossing
        return crossing.with_parts(
            (crossing.position | Position(name=name)).replacing(Overrides.name.name, crossing.name)
        )

    return study.with_crossings(map(decided, study.crossings))
