"""Which options a step takes over from the study that it is given, when the user leaves them out."""

from __future__ import annotations

from dataclasses import replace

from .model import Tool
from .parameters import OUTPUT_KINDS, Parameter

# For each tool, the steps whose options it takes. Of several, the one that ran last counts.
SOURCES = {
    "catchments": ("crossings", "catchments"),
    "drain-road": ("peak-flows", "drain-road"),
    "curve-number": ("curve-number",),
    "concentration-time": ("concentration-time",),
    "peak-flows": ("peak-flows",),
    "hydrographs": ("peak-flows",),
    "ditches": ("drain-road", "peak-flows", "size-culverts", "ditches"),
    "size-culverts": ("size-culverts", "ditches"),
    "check-culverts": ("size-culverts",),
}
# The ditches' own C is that of the roadside, whatever the catchments have.
OWN_ONLY = {("ditches", "runoff_coefficient"), ("drain-road", "runoff_coefficient")}
# What the ground and the flows were made with. A step follows these even where its tool has no such option.
FOLLOWED = (
    "z_unit",
    "nodata",
    "dem_crs",
    "road_fills",
    "min_area_ha",
    "design_method",
    "rain_type",
    "storm",
    "ia_ratio",
    "hydrology",
)
# The main inputs, and what the results hold as layers.
NEVER = (
    *("crossings", "culverts", "catchments", "dem", "road_z_unit", "road", "streams", "culvert_lines", "barriers"),
    *("sinks", "drawn_lines"),
    *("route", "hydrograph", "storage", "reset_options", "z_unit", "nodata", "dem_crs", "road_fills"),
)

_RAIN = ("idf", "idf_equation", "rain_24h_mm", "idf_unit", "idf_range_min", "rain_zones", "rain_zone_field")
_COVER = ("cn", "cn_raster", "landcover", "landcover_field", "cn_table")
_SOILS = ("soils", "soil_group", "soil_field", "soil_table")
_FORMULAS = ("channel_time", "overland_time", "gamma")
_CALIBRATED = (*_FORMULAS, "overland_n", "outlet_width_m")
# A new value for an option also replaces its alternatives, and the options that described the old one.
REPLACES: dict[str, tuple[str, ...]] = {
    "road": ("alignment", "road_crs", "road_field", "road_class_field", "road_z_unit"),
    "dem": ("z_unit", "nodata", "dem_crs"),
    **dict.fromkeys(_RAIN[:3], _RAIN),
    "rain_zones": ("rain_zone_field",),
    **dict.fromkeys(("cn", "cn_raster"), _COVER + _SOILS),
    "landcover": _COVER,
    **dict.fromkeys(_SOILS[:2], _SOILS),
    "amc": ("five_day_rain_mm",),
    "five_day_rain_mm": ("amc",),
    "runoff_coefficient": ("c_table", "c_class"),
    **dict.fromkeys(("c_table", "c_class"), ("runoff_coefficient",)),
    "storm": ("storm_duration_h", "storm_peak", "storm_pattern", "critical_storm"),
    "storm_duration_h": ("critical_storm",),
    "critical_storm": ("storm_duration_h",),
    "calibration": _CALIBRATED,
    **dict.fromkeys(_CALIBRATED, ("calibration",)),
    **dict.fromkeys(_FORMULAS[:2], ("calibration", *_FORMULAS)),
}


def is_carried(tool: Tool, parameter: Parameter) -> bool:
    """Whether leaving it out means "as in the study", and not its default."""
    if parameter in tool.hands_on:
        return "study" in tool.options.parameters()
    return tool.name in SOURCES and parameter.name not in NEVER and parameter.kind not in OUTPUT_KINDS


def declared(tool: Tool) -> Tool:
    if tool.name not in SOURCES:
        return tool
    return replace(tool, help=f"{tool.help} Options that you leave out are as in the study.")
