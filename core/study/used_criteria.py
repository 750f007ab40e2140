"""The criteria with which the culverts were sized, as the results record them."""

from dataclasses import dataclass

from ..catalog.criteria import COSTS, LIMITS, Key
from .study import Study


@dataclass(frozen=True)
class UsedCriteria:
    title: str
    currency: str
    return_periods: dict[str, float]  # by road class
    limits: dict[Key, float]
    costs: dict[Key, float]
    sizes: dict[str, list[str]]  # the least and the greatest of each structure
    max_fill_m: dict[str, float]

    @property
    def blockage(self) -> float:
        return next((share for key, share in self.limits.items() if key.name == "blockage"), 0.0)


def used_criteria(study: Study) -> UsedCriteria:
    def part(name: str) -> dict[str, str]:
        return {entry.key: entry.value for entry in study.site.criteria if entry.part == name}

    def numbers(name: str) -> dict[str, float]:
        return {key: float(value) for key, value in part(name).items()}

    limits = numbers("limits")
    costs = numbers("costs")
    return UsedCriteria(
        title=part("title").get("", ""),
        currency=part("currency").get("", ""),
        return_periods=numbers("return_periods"),
        limits={key: limits[key.name] for key in LIMITS if key.name in limits},
        costs={key: costs[key.name] for key in COSTS if key.name in costs},
        sizes={structure: ends.split(";") for structure, ends in part("structures").items()},
        max_fill_m=numbers("max_fill_m"),
    )
