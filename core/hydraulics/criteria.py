"""An agency's rules for culverts."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..rules import TODAY, Rules
from .catalogue import Catalogue


@dataclass(frozen=True)
class Limits:
    """`core/catalog/criteria.py` says what each means."""

    max_hw_d: float
    debris_share: float
    freeboard_m: float
    min_cover_m: float
    min_size_m: float
    min_velocity_ms: float
    max_velocity_ms: float
    max_slope: float
    max_drop_m: float
    max_block_m: float
    blockage: float
    embedment: float
    check_years: float
    check_freeboard_m: float  # -inf if the check flood may pass over the road


@dataclass(frozen=True)
class Costs:
    concrete_m3: float
    riprap_m3: float
    paving_m2: float
    excavation_m3: float


@dataclass(frozen=True)
class Criteria:
    title: str
    currency: str
    class_years: Mapping[str, float]  # `other` is for a road that has no class
    limits: Limits
    costs: Costs
    catalogue: Catalogue
    rules: Rules = TODAY
