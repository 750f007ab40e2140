"""The numbers that a row of an inventory may hold, besides the size of its opening."""

from __future__ import annotations

from .decisions import Overrides
from .quantities import Quantity as Q
from .records import ByNumber, Field, Number, Record


def _column(quantity: Q, label: str, low: float, high: float) -> Number:
    return Field(quantity, label, "", limits=(low, high))


class InventoryRow(Record):
    length_m: Number = Overrides.length_m
    inlet_invert_m: Number = Overrides.inlet_invert_m
    outlet_invert_m: Number = Overrides.outlet_invert_m
    tailwater_elev_m: Number = Overrides.tailwater_elev_m
    crest_elev_m: Number = Overrides.crest_elev_m
    slope_pct: Number = _column(Q.PER_CENT, "Barrel slope", -20, 100)
    crown_cover_m: Number = _column(Q.LENGTH, "Cover over the crown", 0, 200)
    embedment_m: Number = _column(Q.LENGTH, "Embedment", 0, 15)
    inlet_drop_m: Number = _column(Q.LENGTH, "Drop inlet's depth", 0, 50)
    flow_m3s: Number = _column(Q.FLOW, "Flow", 0, 1e5)
    return_period: Number = Overrides.return_period
    crest_length_m: Number = Overrides.crest_length_m
    weir_coefficient: Number = _column(Q.NUMBER, "Weir coefficient", 0.5, 2.3)
    road_width_m: Number = Overrides.road_width_m
    max_hw_d: Number = Overrides.max_hw_d
    bearing_kpa: Number = Overrides.bearing_kpa
    outlet_drop_m: Number = Overrides.outlet_drop_m
    soil_gradation: Number = Overrides.soil_gradation
    plasticity_index: Number = Overrides.plasticity_index
    shear_strength_kpa: Number = Overrides.shear_strength_kpa
    floods_m3s: ByNumber = Field(Q.FLOW, "Q{}", "", name="q{}")

    @property
    def has_invert(self) -> bool:
        return self.inlet_invert_m is not None or self.outlet_invert_m is not None

    @property
    def has_levels(self) -> bool:
        return self.has_invert or self.crest_elev_m is not None or self.tailwater_elev_m is not None

    @property
    def soil(self) -> Overrides:
        """These values describe the bed below the outlet. Only those that are not blank are given."""
        fields = (
            Overrides.outlet_drop_m,
            Overrides.soil_gradation,
            Overrides.plasticity_index,
            Overrides.shear_strength_kpa,
        )
        return Overrides.from_checked({field.attribute: self[field] for field in fields if self[field] is not None})
