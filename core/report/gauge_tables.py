"""How the flows were tied to gauges, or that they were not."""

from math import exp, log, sqrt
from statistics import fmean

from ..catalog.decisions import Overrides
from ..catalog.flows import Floods, GaugedFlood
from ..catalog.quantities import Quantity as Q
from ..catalog.records import or_nan
from ..study.crossing import Crossing
from ..study.study import Study
from .content import Block, Heading, Paragraph, Table, note
from .formatting import MISSING, formats_of
from .markup import users
from .schedules import Shown, listed

NOT_CALIBRATED = "These flows are not calibrated to any stream gauge."
METHOD = (
    "The study's method was also run at each gauge. A crossing's likely flow is its computed flow, times the geometric "
    "mean of gauged over computed flow at the nearest five gauges. A crossing on a gauged stream leans on that gauge."
)
HELD_OUT = "The error is that of the likely flood at the gauge, when only the other gauges are used."
RANGE = (
    "Half of all likely flows are too low, so the design flow has a margin. About nine in ten gauged floods lie within "
    "the range."
)


def gauge_blocks(study: Study) -> list[Block]:
    gauges = study.site.gauges
    if not gauges:
        is_from_rain = any(crossing.floods.q_method not in ("regional", "typed", "") for crossing in study.crossings)
        return [note(NOT_CALIBRATED)] if is_from_rain else []
    return [
        Heading(2, "Gauges", "gauges"),
        Paragraph(METHOD),
        _gauge_table(study, [gauge for gauge in gauges if gauge.is_used]),
        note(HELD_OUT + _overall_error(gauges)),
        Heading(3, "Likely flows and their range"),
        _range_table(study),
        note(RANGE),
    ]


def _gauge_table(study: Study, gauges: list[GaugedFlood]) -> Table:
    formats = formats_of(study)
    columns = {
        "Distance in km": GaugedFlood.distance_km,
        "Area": GaugedFlood.area_km2,
        "Flood of": GaugedFlood.return_period,
        "Gauged": GaugedFlood.q_gauged,
        "Computed": GaugedFlood.q_computed,
    }

    def row(gauge: GaugedFlood) -> list[str]:
        gauged_m3s = or_nan(gauge.q_gauged)
        error = MISSING if gauge.q_held_out is None else f"{gauge.q_held_out / gauged_m3s - 1:+.0%}".replace("-", "−")
        source = "The DEM" if gauge.catchment_from == "dem" else "The table"
        cells = [formats.cell(gauge, field) for field in columns.values()]
        return [
            users(gauge.name),
            source,
            *cells,
            formats.number(gauged_m3s / or_nan(gauge.q_computed), Q.NUMBER),
            error,
        ]

    titles = [formats.labelled(title, field.quantity) for title, field in columns.items()]
    headings = ["Gauge", "Catchment from", *titles, "Gauged / computed", "Error, held out"]
    return Table(headings, [row(gauge) for gauge in gauges], texts=(0, 1))


def _overall_error(gauges: tuple[GaugedFlood, ...]) -> str:
    errors = [log(gauge.q_held_out / or_nan(gauge.q_gauged)) for gauge in gauges if gauge.q_held_out]
    if not errors:
        return " One gauge cannot be held out."
    factor = exp(sqrt(fmean(error**2 for error in errors)))
    return f" Over all {len(errors)} gauges, its root mean square is a factor of {factor:.2f}."


def _range_table(study: Study) -> Table:
    columns = (
        Shown("Gauge factor", Floods.gauge_factor),
        Shown("Likely flow", Floods.q_likely),
        Shown("Margin", Floods.gauge_margin),
        Shown("Design flow", Floods.q_design, Overrides.q_design),
        Shown("Range from", Floods.q_likely_low),
        Shown("Range to", Floods.q_likely_high),
    )
    rows: list[tuple[Crossing, list[str]]] = [
        (crossing, [*(column.cell(study, crossing) for column in columns), users(crossing.floods.stream_gauges)])
        for crossing in study.crossings
    ]
    return listed(study, [*(column.heading(study) for column in columns), "Gauge on its stream"], [len(columns)], rows)
