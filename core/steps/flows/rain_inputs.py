"""The design rain for each crossing, from whatever rainfall the user gave."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd

from ...catalog.design_rain import RainFlags, RainOptions, StormOptions
from ...catalog.flags import raised
from ...catalog.flows import FlowOptions, PeriodOptions, RainDepth
from ...catalog.options import at_most_one, flag_of
from ...errors import InputError
from ...feedback import Feedback
from ...files.rain.idf_checks import echo
from ...files.rain.idf_table import read_zone_tables, tabled_idf
from ...files.rain.idf_text import daily_idf, fitted_idf, typed_idf
from ...files.rain.rain_zones import Placement, place_by_field, place_in_zones, read_zones
from ...files.rain.reduction_table import read_reduction
from ...files.rain.storm_pattern import read_pattern
from ...legacy.rules import rules_of
from ...rainfall.areal import Reduction, leclerc_schaake
from ...rainfall.daily import curve_from_daily
from ...rainfall.design import DEFAULT_STORM_MIN, NESTED_PATTERNS, DesignRain
from ...rainfall.idf import IdfCurve, IdfTable, blend
from ...rainfall.storms import DAY_MIN, NRCS_TYPES, MassCurve, mass_curve
from ...study.study import Study


def return_periods(options: PeriodOptions) -> list[float]:
    return sorted({*options.return_periods, options.design_return_period})


TABLED_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


@dataclass(frozen=True)
class RainInputs:
    tables: dict[str, IdfTable]  # by zone; without zones there is one, with an empty name
    label: str
    options: RainOptions
    own_shape: MassCurve | None = None
    zones: gpd.GeoDataFrame | None = None
    reduction: Reduction | None = None
    nested_min: float = DEFAULT_STORM_MIN
    periods_flag: str = "--return-periods"  # for messages

    def placements(self, study: Study) -> list[Placement]:
        """Gives the zones in which each crossing lies."""
        names = list(self.tables)
        if self.zones is None and len(names) == 1:
            return [Placement(((names[0], 1.0),))] * len(study.crossings)
        if self.zones is None or self.options.rain_zones is None:
            return place_by_field(study, self.options.rain_zone_field, names)
        return place_in_zones(study, self.zones, names, self.options.rain_zones)

    def design_rains(self, placements: Sequence[Placement], return_period: float) -> list[DesignRain]:
        """Crossings in the same zones share one rain, and so its storms."""
        rains = {placement: self.design_rain(placement, return_period) for placement in set(placements)}
        return [rains[placement] for placement in placements]

    def p2_mm(self, placement: Placement) -> float | None:
        """Gives the 2-year, 24-hour rain, if the rainfall holds it. It has no climate uplift."""
        known = self._two_year_depths_mm
        if not all(zone in known for zone, _ in placement.shares):
            return None
        return sum(known[zone] * share for zone, share in placement.shares)

    @cached_property
    def _two_year_depths_mm(self) -> dict[str, float]:
        curves = {zone: self._curve(zone, 2) for zone in self.tables}
        return {
            zone: float(curve.depth_mm(DAY_MIN)) for zone, curve in curves.items() if curve and curve.covers(DAY_MIN)
        }

    def design_rain(self, placement: Placement, return_period: float) -> DesignRain:
        factor = self.options.climate_factor
        curves = [self.required_curve(name, return_period) for name, _ in placement.shares]
        flags = {RainFlags.outside_rain_zones: placement.outside, RainFlags.rain_from_24h: self.options.rain_24h_mm}
        curve = blend(curves, [share * factor for _, share in placement.shares])
        return replace(
            storm_of(self.options, return_period, curve, self.own_shape),
            flags=raised(flags),
            zone=placement.label,
            climate_factor=factor,
            nested_min=self.nested_min,
            reduction=self.reduction,
        )

    def depths(self, periods: Sequence[float]) -> tuple[RainDepth, ...]:
        factor = self.options.climate_factor
        curves = [(zone, years, self._curve(zone, years)) for zone in self.tables for years in periods]
        return tuple(
            RainDepth(
                rain_zone=zone,
                return_period=years,
                duration_min=minutes,
                depth_mm=float(curve.depth_mm(minutes)) * factor,
            )
            for zone, years, curve in curves
            for minutes in TABLED_MIN
            if curve and curve.covers(minutes)
        )

    def covers(self, placement: Placement, return_period: float) -> bool:
        return all(self._curve(zone, return_period) is not None for zone, _ in placement.shares)

    def required_curve(self, zone: str, return_period: float) -> IdfCurve:
        curve = self._curve(zone, return_period)
        if curve is None:
            periods = ", ".join(f"{years:g}" for years in self.tables[zone].return_periods)
            raise InputError(
                f"{self.label}{f', zone {zone}' if zone else ''}: has return periods of {periods} years, and "
                f"{return_period:g} lies outside them. Add it, or change {self.periods_flag}."
            )
        return curve

    def _curve(self, zone: str, return_period: float) -> IdfCurve | None:
        curve = self.tables[zone].curve(return_period)
        if curve is None or len(curve.duration_min) > 1:
            return curve
        return curve_from_daily(curve, NRCS_TYPES.get(self.options.storm, self.options.rain_type))


def storm_of(options: StormOptions, return_period: float, curve: IdfCurve, own_shape: MassCurve | None) -> DesignRain:
    duration_min = options.storm_duration_h and options.storm_duration_h * 60
    return DesignRain(return_period, curve, options.storm, duration_min, options.storm_peak or 0.5, own_shape)


def read_own_shape(options: StormOptions, feedback: Feedback) -> MassCurve | None:
    """Reads the user's storm pattern, if there is one. Refuses an option that the chosen storm would ignore."""
    storm, source = options.storm, options.storm_pattern
    quartile = storm.removeprefix("huff-") if storm.startswith("huff-") else None
    if (storm == "custom") != bool(source) and not quartile:
        raise InputError("--storm custom and --storm-pattern go together. Give both, or neither.")
    own_shape = read_pattern(source, quartile, feedback) if source else None
    shape = own_shape or mass_curve(storm)
    fixed_min, wanted_h = shape and shape.duration_min, options.storm_duration_h
    if fixed_min and wanted_h and abs(wanted_h * 60 - fixed_min) > 0.01:
        raise InputError(f"The storm {storm} lasts {fixed_min / 60:g} hours. Leave out --storm-duration-h.")
    if options.storm_peak and storm not in (*NESTED_PATTERNS, "yen-chow"):
        raise InputError(f"The storm {storm} has its own time of peak. Leave out --storm-peak.")
    return own_shape


def read_rain(options: RainOptions, feedback: Feedback, periods: Sequence[float] = (25.0,)) -> RainInputs | None:
    """Gives None if no rainfall was given.

    `periods` are those that will be asked for. The default keeps rain that names no period from passing for P2.
    """
    given = at_most_one(idf=options.idf, idf_equation=options.idf_equation, rain_24h_mm=options.rain_24h_mm)
    if given is None:
        return None
    label = str(options.idf or flag_of(given))
    if options.idf:
        tables = {
            name: (tabled_idf if table.find("formula") is None else fitted_idf)(table, options.idf_unit, feedback)
            for name, table in read_zone_tables(options.idf, feedback).items()
        }
    elif options.idf_equation:
        tables = {"": typed_idf(options.idf_equation, periods, options.idf_range_min, options.idf_unit, feedback)}
    else:
        tables = {"": daily_idf(str(options.rain_24h_mm), periods)}
    for name, table in tables.items():
        echo(table, f"{label}, zone {name}" if name else label, feedback)
    zones = None
    if options.rain_zones:
        if "" in tables:
            raise InputError(f"{label}: names no zones for --rain-zones. Give an IDF table with a column zone.")
        zones = read_zones(options.rain_zones, options.rain_zone_field)
    return RainInputs(tables, label, options, zones=zones)


def require_rain(
    options: RainOptions, feedback: Feedback, periods: Sequence[float], periods_flag: str = "--return-periods"
) -> RainInputs:
    """Reads rainfall that must have every return period wanted."""
    rain = read_rain(options, feedback, periods)
    if rain is None:
        raise InputError("The rainfall is missing. Give --idf, --idf-equation or --rain-24h-mm.")
    rain = replace(rain, periods_flag=periods_flag)
    curves = [(period, rain.required_curve(zone, period)) for period in periods for zone in rain.tables]
    between = dict.fromkeys(f"{period:g}" for period, curve in curves if curve.interpolated)
    if between:
        feedback.warn(f"{rain.label}: has no values for {', '.join(between)} years. They were interpolated.")
    return rain


def flood_rain(options: FlowOptions, feedback: Feedback) -> RainInputs:
    """Reads the rainfall with the storm and the areal reduction of a study."""
    rain = require_rain(options, feedback, return_periods(options))
    rules = rules_of(options.hydrology)
    chosen = options.areal_reduction or ("leclerc-schaake" if rules.reduces_rain_by_area else "none")
    built_in = None if chosen == "none" else leclerc_schaake
    reduction = built_in if isinstance(chosen, str) else read_reduction(chosen, feedback)
    own_shape = read_own_shape(options, feedback)
    return replace(rain, own_shape=own_shape, reduction=reduction, nested_min=rules.nested_storm_min)
