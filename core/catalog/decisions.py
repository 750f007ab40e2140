"""What an engineer can overrule, and the tables that make it last."""

from __future__ import annotations

from typing import Any, Optional, TypeVar

from . import concentration_time, crossings, curve_number
from .concentration_time import Timing
from .crossings import Position
from .culverts import CulvertOptions, SizedCulvert, Sizing
from .curve_number import Cover
from .flows import PEAK_STEP, Floods
from .hydraulics import SIZING_STEP
from .model import Step
from .parameters import Parameter
from .quantities import Quantity as Q
from .records import (
    CROSSING_ID,
    INF,
    Attribute,
    Field,
    Geometry,
    Layer,
    Number,
    Record,
    Text,
)
from .runoff_options import PeakFormulaOptions

ADDED, MOVED, REMOVED = "added", "moved", "removed"
REVIEWED = "reviewed"  # with a flag's code after a colon, it names the decision that the flag was checked
PLACING = (ADDED, MOVED, REMOVED)


T = TypeVar("T")
_LEVEL = (-500, 9000)
_SIZE = (0.1, 30)


class Override(Field[T]):
    """A value that an engineer can enter for one crossing: as a decision, in a field of their own, or in both ways."""

    def __init__(
        self,
        title: str,
        quantity: Q,
        limits: tuple[float, float] | None = None,
        read_by: tuple[Step, ...] = (),  # the steps whose results a decision changes; none if it cannot be decided
        shown_as: tuple[Field, ...] = (),  # the result fields into which a decision can be entered
        own_field: str = "",  # the user's field that gives it too
    ) -> None:
        super().__init__(quantity, title, "", limits=limits)
        self.read_by = read_by
        self.shown_as = shown_as
        self.own_field = own_field


Entered = Override[Optional[float]]
EnteredText = Override[str]


def _of_culvert(title: str, field: Field, limits: tuple[float, float] | None = None, own_field: str = "") -> Any:
    return Override(title, field.quantity, limits, (SIZING_STEP,), (field,), own_field)


def _of_option(option: Parameter) -> Entered:
    """A field that has an option's name overrides the option at that crossing."""
    return Override(option.title, option.quantity, (option.minimum or 0, option.maximum or INF), own_field=option.name)


class Overrides(Record):
    """All that an engineer has entered for one crossing, in place of what would be computed or assumed."""

    name: EnteredText = Override("Name", Q.TEXT, None, (SIZING_STEP,), (Position.name, SizedCulvert.name))
    area_km2: Entered = Override("Area", Q.AREA, (1e-6, 1e6), (curve_number.COVER_STEP,), (Position.area_km2,))
    cn: Entered = Override("Curve number", Q.NUMBER, (1, 100), (concentration_time.TIMING_STEP,), (Cover.cn,))
    tc_min: Entered = Override("Time of concentration", Q.MINUTES, (1, 1e5), (PEAK_STEP,), (Timing.tc_min,))
    runoff_c: Entered = Override("Rational C", Q.NUMBER, (0.01, 1), (PEAK_STEP,), (Floods.runoff_c,))
    return_period: Entered = Override(
        "Return period", Q.YEARS, (1, 1e4), (PEAK_STEP, SIZING_STEP), (Floods.return_period, SizedCulvert.return_period)
    )
    q_design: Entered = Override(
        "Design flow", Q.FLOW, (0, 1e6), (PEAK_STEP, SIZING_STEP), (Floods.q_design, SizedCulvert.flow_m3s)
    )
    culvert: EnteredText = Override("Culvert", Q.TEXT, None, (SIZING_STEP,), (Sizing.culvert, SizedCulvert.culvert))
    structure: EnteredText = _of_culvert("Structure", SizedCulvert.structure)
    span_m: Entered = _of_culvert("Span", SizedCulvert.span_m, _SIZE)
    rise_m: Entered = _of_culvert("Rise", SizedCulvert.rise_m, _SIZE)
    barrels: Entered = _of_culvert("Barrels", SizedCulvert.barrels, (1, 50))
    inlet: EnteredText = _of_culvert("Inlet", SizedCulvert.inlet)
    manning_n: Entered = _of_culvert("Manning's n of the barrel", SizedCulvert.manning_n, (0.005, 0.2))
    entrance_loss: Entered = _of_culvert("Entrance loss", SizedCulvert.entrance_loss, (0, 2))
    length_m: Entered = _of_culvert("Barrel length", SizedCulvert.length_m, (0.5, 5000), "barrel_length_m")
    barrel_skew_deg: Entered = _of_culvert("Barrel skew", SizedCulvert.barrel_skew_deg, (0, 80), "barrel_skew_deg")
    inlet_invert_m: Entered = _of_culvert("Inlet invert", SizedCulvert.inlet_invert_m, _LEVEL, "inlet_invert_m")
    outlet_invert_m: Entered = _of_culvert("Outlet invert", SizedCulvert.outlet_invert_m, _LEVEL, "outlet_invert_m")
    crest_elev_m: Entered = _of_culvert("Grade level", SizedCulvert.crest_elev_m, _LEVEL, "crest_elev_m")
    road_width_m: Entered = _of_culvert("Road width", SizedCulvert.road_width_m, (1, 200), "road_width_m")
    tailwater_elev_m: Entered = _of_culvert(
        "Tailwater level", SizedCulvert.tailwater_elev_m, _LEVEL, "tailwater_elev_m"
    )
    max_headwater_elev_m: Entered = _of_culvert(
        "Highest allowed headwater", SizedCulvert.max_headwater_elev_m, _LEVEL, "max_headwater_elev_m"
    )
    added: EnteredText = Override("Crossing added at", Q.TEXT, None, (crossings.CROSSING_STEP,))
    moved: EnteredText = Override("Crossing moved to", Q.TEXT, None, (crossings.CROSSING_STEP,))
    removed: EnteredText = Override("Crossing removed", Q.TEXT, None, (crossings.CROSSING_STEP,))

    bed_elev_m: Entered = Override("Stream bed", Q.LENGTH, _LEVEL, own_field="bed_elev_m")
    bed_slope: Entered = Override("Bed slope", Q.SLOPE, (0, 1), own_field="bed_slope")
    crest_length_m: Entered = Override("Length of the crest", Q.LENGTH, (0.1, 1e4), own_field="crest_length_m")
    outlet_drop_m: Entered = Override("Drop at the outlet", Q.LENGTH, (0, 50), own_field="outlet_drop_m")
    road_class: EnteredText = Override("Road class", Q.TEXT, own_field="road_class")
    debris: EnteredText = Override("Debris", Q.TEXT, own_field="debris")
    isochrones_km2: EnteredText = Override("Areas between isochrones", Q.TEXT, own_field="isochrones_km2")
    given_c: Entered = Override("Rational C", Q.NUMBER, (0, 1), own_field="runoff_c")  # it came with the crossings
    pond_percent: Entered = _of_option(PeakFormulaOptions.pond_percent)
    side_slope: Entered = _of_option(CulvertOptions.side_slope)
    max_hw_d: Entered = _of_option(CulvertOptions.max_hw_d)
    freeboard_m: Entered = _of_option(CulvertOptions.freeboard_m)
    max_outlet_velocity_ms: Entered = _of_option(CulvertOptions.max_outlet_velocity_ms)
    bearing_kpa: Entered = _of_option(CulvertOptions.bearing_kpa)
    tailwater_n: Entered = _of_option(CulvertOptions.tailwater_n)
    soil_gradation: Entered = _of_option(CulvertOptions.soil_gradation)
    plasticity_index: Entered = _of_option(CulvertOptions.plasticity_index)
    shear_strength_kpa: Entered = _of_option(CulvertOptions.shear_strength_kpa)


DECIDABLE = {field.name: field for field in Overrides.fields if isinstance(field, Override) and field.read_by}
SIZE_PARTS = ("structure", "span_m", "rise_m", "barrels")
APPLIED = "applied"


class Decision(Record):
    crossing_id: Field[int] = CROSSING_ID
    field: Text = Field(
        Q.TEXT, "Field", "What was decided; `added`, `moved` or `removed`; or `reviewed:` and a flag's code"
    )
    value: Text = Field(Q.TEXT, "Value", "As typed; for a place, `x y`. Clear it to take the decision back")
    computed: Text = Field(Q.TEXT, "Computed", "What CrossDrain would have had in its place", keeps_empty=True)
    note: Text = Field(Q.TEXT, "Note", "Your reason, for the report", keeps_empty=True)
    status: Text = Field(Q.TEXT, "Status", "`applied`, or why it is not")


DECISIONS = Layer("decisions", "Decisions", None, Decision)


class KnownPlace(Record):
    """Where a crossing was last found, before any decision moved it."""

    area_km2: Number = Field(Q.AREA, "Area", "Where it was last found. Your own fields follow")
    core_x: Number = Field(Q.NUMBER, "Core x", "A point on its main stream, by which it is known if it comes back")
    core_y: Number = Field(Q.NUMBER, "Core y", "The same point")
    geometry: Geometry = Attribute()


FORMER = Layer("former_crossings", "Former crossings", "Point", KnownPlace, of_crossings=True)


class BaselineRow(Record):
    layer: Text = Field(Q.TEXT, "Layer", "Your edits are found by comparing with this table. Leave it alone")
    field: Text = Field(Q.TEXT, "Field", "Empty for a checksum of the whole layer", keeps_empty=True)
    cells: Text = Field(Q.TEXT, "Cells", "As a JSON list")


BASELINE = Layer("baseline", "As last written", None, BaselineRow)
