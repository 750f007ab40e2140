"""How the set-up is laid out, and when each option applies."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

Values = Mapping[str, Any]  # each option's value or default, and the keys of WAYS, `kinds`, and a count of `alignments`

# One of several ways to give something. The options of the other ways are hidden, and not used.
WAYS: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "rain": (
        "Rain from",
        {
            "idf": ("An IDF table or an agency's file", "idf"),
            "idf_equation": ("An IDF equation", "idf_equation idf_range_min"),
            "rain_24h_mm": ("24-hour depths", "rain_24h_mm"),
        },
    ),
    "cover": (
        "Curve numbers from",
        {
            "landcover": (
                "Land cover and soils",
                "landcover landcover_field cn_table soil soils soil_field soil_table soil_group drained",
            ),
            "cn": ("One number", "cn"),
            "cn_raster": ("A raster of curve numbers", "cn_raster"),
        },
    ),
    "soil": (
        "Soil groups from",
        {"soils": ("A map", "soils soil_field soil_table drained"), "soil_group": ("One group", "soil_group")},
    ),
}
ESSENTIAL = {
    "Ground and road": "dem road alignment road_crs profile crossings",
    "Rain": "rain idf idf_equation idf_range_min rain_24h_mm design_return_period",
    "Runoff": "cover landcover landcover_field cn_table cn cn_raster soil soils soil_field soil_table soil_group "
    "gauges gauge_margin",
    "Culverts": "units criteria road_width_m min_area_ha",
}
FURTHER = {
    "Stations and road fields": "road_field road_class_field start_chainage_m road_z_unit merge_m snap_m",
    "Streams, fills and other roads": "streams culvert_lines barriers sinks drawn_lines road_fills stream_threshold_ha",
    "More on the DEM": "z_unit nodata dem_crs regional_dem memory_gb",
    "Storms": "return_periods climate_factor idf_unit rain_zones rain_zone_field storm storm_duration_h storm_peak "
    "storm_pattern critical_storm rain_type areal_reduction",
    "Moisture and losses": "drained amc five_day_rain_mm season ia_ratio",
    "Time of concentration": "tc_method kerby_n sheet_length_m sheet_n shallow_surface channel_n "
    "channel_radius_m p2_mm",
    "Flow methods": "design_method methods regional_equations runoff_coefficient frequency_factor c_table c_class "
    "annual_rain_mm pond_percent rise_time snyder_ct snyder_cp velocity_ms mcmath_cover mcmath_soil hydrology",
    "PGIUH": "calibration channel_time overland_time gamma overland_n outlet_width_m",
    "Culvert design": "road_class max_hw_d max_outlet_velocity_ms freeboard_m catalogue side_slope bearing_kpa "
    "road_surface tailwater_n soil_gradation plasticity_index shear_strength_kpa",
    "Ditches": "no_ditches ditch_return_period ditch_bed_m ditch_side_slope linings",
    "Report": "no_report project revision no_appendix swmm",
}


def _uses(*methods: str) -> Callable[[Values], bool]:
    def uses(values: Values) -> bool:
        asked = f"{values['methods']},{values['design_method']}".replace(" ", "").split(",")
        return not {"all", *methods}.isdisjoint(asked)

    return uses


def _is(name: str, *wanted: Any) -> Callable[[Values], bool]:
    return lambda values: values[name] in wanted


def _given(name: str, *kinds: str) -> Callable[[Values], bool]:
    """A source's kind is `raster`, `vector` or `design`."""
    return lambda values: values["kinds"][name] in kinds if kinds else bool(values[name])


_RULES: dict[str, Callable[[Values], bool]] = {
    "alignment": lambda values: values["kinds"]["road"] == "design" and values["alignments"] > 1,
    "road_crs": _given("road", "design"),
    "road_field road_class_field road_z_unit": _given("road", "vector"),
    "profile start_chainage_m merge_m": _given("road"),
    "landcover_field": _given("landcover", "vector"),
    "soil_field": _given("soils", "vector"),
    "soil_table": _given("soils"),
    "gauge_margin": _given("gauges"),
    "rain_zone_field": _given("rain_zones"),
    "drawn_lines": _given("drawn_lines"),
    "idf_unit": _is("rain", "idf", "idf_equation"),
    "storm_peak": _is("storm", "alternating-block", "chicago", "yen-chow"),
    "storm_pattern": _is("storm", "custom"),
    "storm_duration_h critical_storm": lambda values: not values["storm"].startswith("nrcs"),
    "amc": _is("five_day_rain_mm", None),
    "five_day_rain_mm": _is("amc", None),
    "season": _given("five_day_rain_mm"),
    "kerby_n": _is("tc_method", "kerby-kirpich"),
    "sheet_n shallow_surface channel_radius_m p2_mm": _is("tc_method", "three-segment"),
    "c_table c_class": _is("runoff_coefficient", None),
    "pond_percent": _uses("tr55"),
    "snyder_ct snyder_cp": _uses("snyder"),
    "velocity_ms": _uses("giuh", "rosso"),
    "mcmath_cover mcmath_soil": _uses("mcmath"),
    "calibration channel_time overland_time overland_n": _uses("pgiuh"),
    "gamma": lambda values: "gupta" in (values["channel_time"], values["overland_time"]),
    "outlet_width_m": _is("channel_time", "lee-yen"),
    "ditch_return_period ditch_bed_m ditch_side_slope linings": _is("no_ditches", None, False),
    "project revision no_appendix": _is("no_report", None, False),
}
RULES = {name: rule for names, rule in _RULES.items() for name in names.split()}
# What describes one file, and so is cleared when another is chosen.
DESCRIBING = {
    "dem": "z_unit nodata dem_crs",
    "road": "alignment road_crs road_field road_class_field road_z_unit",
    "idf": "idf_unit",
    "landcover": "landcover_field",
    "soils": "soil_field soil_table",
    "rain_zones": "rain_zone_field",
}


def ruled_out(values: Values) -> set[str]:
    return {
        name
        for key, (_, ways) in WAYS.items()
        for way, (_, names) in ways.items()
        if way != values[key]
        for name in names.split()
    }
