# Made from core/catalog by `make docs`.
# ruff: noqa
# fmt: off
from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any, Literal, Protocol, Required, TypedDict, Unpack, overload

from .api import Result as Result
from .errors import InputError as InputError

__version__: str
__all__ = ["InputError", "Result", "__version__", "compare", "decide", "run", "run_tool", "update"]

class _DataFrame(Protocol):
    @property
    def iloc(self) -> Any: ...

_Path = str | PathLike[str]
_Progress = Callable[[float, str], None] | None

class _Study(TypedDict, total=False):
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    road: _Path | _DataFrame | None
    alignment: str | None
    road_crs: str | None
    road_field: str | None
    start_chainage_m: float | None
    hydrology: str | float | None
    streams: _Path | _DataFrame | None
    culvert_lines: _Path | _DataFrame | None
    drawn_lines: _Path | _DataFrame | None
    barriers: _Path | _DataFrame | None
    sinks: _Path | _DataFrame | None
    road_fills: str | None
    profile: _Path | _DataFrame | None
    road_z_unit: str | None
    min_area_ha: float | None
    stream_threshold_ha: float | None
    snap_m: float | None
    crossings: _Path | _DataFrame | None
    merge_m: float | None
    regional_dem: _Path | None
    memory_gb: float | None
    sheet_length_m: float | None
    road_class_field: str | None
    idf: _Path | _DataFrame | None
    idf_equation: str | None
    rain_24h_mm: str | None
    idf_unit: str | None
    idf_range_min: Iterable[float] | float | str | None
    rain_zones: _Path | _DataFrame | None
    rain_zone_field: str | None
    storm: str | None
    storm_duration_h: float | None
    storm_peak: float | None
    storm_pattern: _Path | _DataFrame | None
    climate_factor: float | None
    rain_type: str | None
    landcover: _Path | _DataFrame | None
    landcover_field: str | None
    cn_table: _Path | _DataFrame | None
    soils: _Path | _DataFrame | None
    soil_field: str | None
    soil_group: str | None
    cn: float | None
    cn_raster: _Path | None
    soil_table: _Path | _DataFrame | None
    drained: bool | None
    amc: str | None
    five_day_rain_mm: float | None
    season: str | None
    return_periods: Iterable[float] | float | str | None
    design_return_period: float | None
    areal_reduction: _Path | _DataFrame | None
    tc_method: str | None
    kerby_n: float | None
    sheet_n: float | None
    shallow_surface: str | None
    channel_n: float | None
    channel_radius_m: float | None
    p2_mm: float | None
    design_method: str | None
    regional_equations: _Path | _DataFrame | None
    gauges: _Path | _DataFrame | None
    gauge_margin: float | None
    methods: str | None
    runoff_coefficient: float | None
    c_table: str | None
    c_class: str | None
    annual_rain_mm: float | None
    frequency_factor: bool | None
    ia_ratio: str | float | None
    rise_time: str | None
    critical_storm: bool | None
    snyder_ct: float | None
    snyder_cp: float | None
    velocity_ms: float | None
    pond_percent: float | None
    mcmath_cover: str | None
    mcmath_soil: str | None
    channel_time: str | None
    overland_time: str | None
    gamma: float | None
    overland_n: float | None
    outlet_width_m: float | None
    calibration: _Path | _DataFrame | None
    criteria: _Path | _DataFrame | None
    road_width_m: float | None
    max_hw_d: float | None
    max_outlet_velocity_ms: float | None
    tailwater_n: float | None
    road_surface: str | None
    soil_gradation: float | None
    plasticity_index: float | None
    shear_strength_kpa: float | None
    road_class: str | None
    catalogue: _Path | _DataFrame | None
    side_slope: float | None
    freeboard_m: float | None
    bearing_kpa: float | None
    ditch_return_period: float | None
    ditch_bed_m: float | None
    ditch_side_slope: float | None
    linings: _Path | _DataFrame | None
    project: str | None
    revision: str | None
    units: str | None
    no_appendix: bool | None
    no_report: bool | None
    swmm: bool | None
    no_ditches: bool | None

class _Run(_Study, total=False):
    dem: Required[_Path]
    out: Required[_Path]

class _Update(_Study, total=False):
    study: Required[_Path]
    allow_remote: bool | None
    unset: str | None
    dem: _Path | None

class _Decide(TypedDict, total=False):
    study: Required[_Path]
    field: Required[str]
    allow_remote: bool | None
    crossing: str | float | None
    value: str | float | None
    note: str | None
    take_back: bool | None

class _NameCrossings(TypedDict, total=False):
    study: Required[_Path]
    allow_remote: bool | None
    pattern: str | None

class _Compare(TypedDict, total=False):
    study: Required[_Path]
    with_: Required[_Path]
    out: _Path | None

class _Export(TypedDict, total=False):
    study: Required[_Path]
    format: str | None
    units: str | None
    crs: str | None
    out: Required[_Path]

class _Batch(_Study, total=False):
    studies: _Path | _DataFrame | None
    split_field: str | None
    workers: int | None
    scheduler: str | None
    dem: _Path | None
    out: Required[_Path]

class _GetData(TypedDict, total=False):
    road: Required[_Path | _DataFrame]
    alignment: str | None
    road_crs: str | None
    road_field: str | None
    start_chainage_m: float | None
    terrain: str | None
    reach_km: float | None
    addresses: _Path | _DataFrame | None
    out: Required[_Path]

class _Crossings(TypedDict, total=False):
    dem: Required[_Path]
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    road: _Path | _DataFrame | None
    alignment: str | None
    road_crs: str | None
    road_field: str | None
    start_chainage_m: float | None
    hydrology: str | float | None
    streams: _Path | _DataFrame | None
    culvert_lines: _Path | _DataFrame | None
    drawn_lines: _Path | _DataFrame | None
    barriers: _Path | _DataFrame | None
    sinks: _Path | _DataFrame | None
    road_fills: str | None
    profile: _Path | _DataFrame | None
    road_z_unit: str | None
    min_area_ha: float | None
    stream_threshold_ha: float | None
    snap_m: float | None
    crossings: _Path | _DataFrame | None
    merge_m: float | None
    out: Required[_Path]

class _Catchments(TypedDict, total=False):
    dem: Required[_Path]
    crossings: Required[_Path | _DataFrame]
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    reset_options: bool | None
    stream_threshold_ha: float | None
    snap_m: float | None
    sheet_length_m: float | None
    isochrones: bool | None
    hydrology: str | float | None
    streams: _Path | _DataFrame | None
    culvert_lines: _Path | _DataFrame | None
    drawn_lines: _Path | _DataFrame | None
    barriers: _Path | _DataFrame | None
    sinks: _Path | _DataFrame | None
    road_fills: str | None
    road: _Path | _DataFrame | None
    out: Required[_Path]

class _DrainRoad(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    reset_options: bool | None
    idf: _Path | _DataFrame | None
    idf_equation: str | None
    rain_24h_mm: str | None
    idf_unit: str | None
    idf_range_min: Iterable[float] | float | str | None
    rain_zones: _Path | _DataFrame | None
    rain_zone_field: str | None
    profile: _Path | _DataFrame | None
    road_z_unit: str | None
    ditch_return_period: float | None
    ditch_bed_m: float | None
    ditch_side_slope: float | None
    linings: _Path | _DataFrame | None
    climate_factor: float | None
    road_width_m: float | None
    runoff_coefficient: float | None
    out: Required[_Path]

class _CurveNumber(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    reset_options: bool | None
    landcover: _Path | _DataFrame | None
    landcover_field: str | None
    cn_table: _Path | _DataFrame | None
    soils: _Path | _DataFrame | None
    soil_field: str | None
    soil_group: str | None
    cn: float | None
    cn_raster: _Path | None
    soil_table: _Path | _DataFrame | None
    drained: bool | None
    amc: str | None
    five_day_rain_mm: float | None
    season: str | None
    catchments: _Path | _DataFrame | None
    out: Required[_Path]

class _ConcentrationTime(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    reset_options: bool | None
    idf: _Path | _DataFrame | None
    idf_equation: str | None
    rain_24h_mm: str | None
    idf_unit: str | None
    idf_range_min: Iterable[float] | float | str | None
    rain_zones: _Path | _DataFrame | None
    rain_zone_field: str | None
    hydrology: str | float | None
    tc_method: str | None
    kerby_n: float | None
    sheet_n: float | None
    shallow_surface: str | None
    channel_n: float | None
    channel_radius_m: float | None
    p2_mm: float | None
    out: Required[_Path]

class _PeakFlows(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    reset_options: bool | None
    idf: _Path | _DataFrame | None
    idf_equation: str | None
    rain_24h_mm: str | None
    idf_unit: str | None
    idf_range_min: Iterable[float] | float | str | None
    rain_zones: _Path | _DataFrame | None
    rain_zone_field: str | None
    storm: str | None
    storm_duration_h: float | None
    storm_peak: float | None
    storm_pattern: _Path | _DataFrame | None
    climate_factor: float | None
    rain_type: str | None
    return_periods: Iterable[float] | float | str | None
    design_return_period: float | None
    areal_reduction: _Path | _DataFrame | None
    design_method: str | None
    regional_equations: _Path | _DataFrame | None
    gauges: _Path | _DataFrame | None
    gauge_margin: float | None
    methods: str | None
    runoff_coefficient: float | None
    c_table: str | None
    c_class: str | None
    annual_rain_mm: float | None
    frequency_factor: bool | None
    ia_ratio: str | float | None
    rise_time: str | None
    critical_storm: bool | None
    snyder_ct: float | None
    snyder_cp: float | None
    velocity_ms: float | None
    pond_percent: float | None
    mcmath_cover: str | None
    mcmath_soil: str | None
    channel_time: str | None
    overland_time: str | None
    gamma: float | None
    overland_n: float | None
    outlet_width_m: float | None
    calibration: _Path | _DataFrame | None
    channel_n: float | None
    hydrology: str | float | None
    orders: _Path | _DataFrame | None
    out: Required[_Path]

class _Hydrographs(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    reset_options: bool | None
    idf: _Path | _DataFrame | None
    idf_equation: str | None
    rain_24h_mm: str | None
    idf_unit: str | None
    idf_range_min: Iterable[float] | float | str | None
    rain_zones: _Path | _DataFrame | None
    rain_zone_field: str | None
    return_periods: Iterable[float] | float | str | None
    design_return_period: float | None
    areal_reduction: _Path | _DataFrame | None
    methods: str | None
    runoff_coefficient: float | None
    c_table: str | None
    c_class: str | None
    annual_rain_mm: float | None
    frequency_factor: bool | None
    ia_ratio: str | float | None
    rise_time: str | None
    critical_storm: bool | None
    snyder_ct: float | None
    snyder_cp: float | None
    velocity_ms: float | None
    storm: str | None
    storm_duration_h: float | None
    storm_peak: float | None
    storm_pattern: _Path | _DataFrame | None
    climate_factor: float | None
    channel_time: str | None
    overland_time: str | None
    gamma: float | None
    overland_n: float | None
    outlet_width_m: float | None
    calibration: _Path | _DataFrame | None
    channel_n: float | None
    hydrology: str | float | None
    orders: _Path | _DataFrame | None
    out: Required[_Path]

class _SizeCulverts(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    reset_options: bool | None
    criteria: _Path | _DataFrame | None
    road_width_m: float | None
    max_hw_d: float | None
    max_outlet_velocity_ms: float | None
    tailwater_n: float | None
    road_surface: str | None
    soil_gradation: float | None
    plasticity_index: float | None
    shear_strength_kpa: float | None
    profile: _Path | _DataFrame | None
    road_z_unit: str | None
    road_class: str | None
    catalogue: _Path | _DataFrame | None
    side_slope: float | None
    freeboard_m: float | None
    bearing_kpa: float | None
    add_ditch_flow: bool | None
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    dem: _Path | None
    out: Required[_Path]

class _Report(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    dem: _Path | None
    project: str | None
    revision: str | None
    units: str | None
    no_appendix: bool | None
    out: Required[_Path]
    out_workbook: _Path | None
    out_swmm: _Path | None

class _CoverLookup(TypedDict, total=False):
    landcover: Required[_Path | _DataFrame]
    landcover_field: str | None
    cn_table: _Path | _DataFrame | None
    out: Required[_Path]
    out_classes: _Path | None

class _ConditionDem(TypedDict, total=False):
    dem: Required[_Path]
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    method: str | None
    out: Required[_Path]

class _Flow(TypedDict, total=False):
    dem: Required[_Path]
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    hydrology: str | float | None
    streams: _Path | _DataFrame | None
    culvert_lines: _Path | _DataFrame | None
    drawn_lines: _Path | _DataFrame | None
    barriers: _Path | _DataFrame | None
    sinks: _Path | _DataFrame | None
    road_fills: str | None
    out: Required[_Path]

class _Streams(TypedDict, total=False):
    dem: Required[_Path]
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    stream_threshold_ha: float | None
    hydrology: str | float | None
    streams: _Path | _DataFrame | None
    culvert_lines: _Path | _DataFrame | None
    drawn_lines: _Path | _DataFrame | None
    barriers: _Path | _DataFrame | None
    sinks: _Path | _DataFrame | None
    road_fills: str | None
    out: Required[_Path]

class _SurfaceDem(TypedDict, total=False):
    surface: Required[_Path | _DataFrame]
    surface_name: str | None
    surface_crs: str | None
    breaklines: _Path | _DataFrame | None
    spot_heights: _Path | _DataFrame | None
    height_field: str | None
    surface_z_unit: str | None
    dem: _Path | None
    cell_m: float | None
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    out: Required[_Path]

class _RainMaxima(TypedDict, total=False):
    record: Required[_Path | _DataFrame]
    column: str | None
    durations: Iterable[float] | float | str | None
    year_start_month: int | None
    rain_unit: str | None
    station: str | None
    date_order: str | None
    missing_values: Iterable[float] | float | str | None
    wet_only: bool | None
    dry_gap_h: float | None
    min_storm_mm: float | None
    out: Required[_Path]
    out_storms: _Path | None
    out_storm_peaks: _Path | None
    out_huff: _Path | None

class _CheckRain(TypedDict, total=False):
    record: Required[_Path | _DataFrame]
    column: str | None
    fill_method: str | None
    stations: _Path | _DataFrame | None
    year_start_month: int | None
    date_order: str | None
    missing_values: Iterable[float] | float | str | None
    out: Required[_Path]
    out_tests: _Path | None
    plot: _Path | None

class _Idf(TypedDict, total=False):
    maxima: Required[_Path | _DataFrame]
    confidence_pct: float | None
    plotting_position: str | None
    distribution: str | None
    return_periods: Iterable[float] | float | str | None
    maxima_unit: str | None
    daily_factor: float | None
    neighbour_maxima: _Path | _DataFrame | None
    rain_type: str | None
    min_completeness: float | None
    missing_values: Iterable[float] | float | str | None
    out: Required[_Path]
    out_limits: _Path | None
    out_equations: _Path | None
    plot: _Path | None
    probability_plot: _Path | None

class _DesignStorm(TypedDict, total=False):
    idf: _Path | _DataFrame | None
    idf_equation: str | None
    rain_24h_mm: str | None
    idf_unit: str | None
    idf_range_min: Iterable[float] | float | str | None
    storm: str | None
    storm_duration_h: float | None
    storm_peak: float | None
    storm_pattern: _Path | _DataFrame | None
    climate_factor: float | None
    depth_mm: float | None
    return_period: float | None
    step_min: float | None
    tc_min: float | None
    rain_type: str | None
    rain_zone: str | None
    out: Required[_Path]
    plot: _Path | None

class _Pgiuh(TypedDict, total=False):
    orders: Required[_Path | _DataFrame]
    crossing_id: int | None
    channel_time: str | None
    overland_time: str | None
    gamma: float | None
    overland_n: float | None
    outlet_width_m: float | None
    calibration: _Path | _DataFrame | None
    p2_mm: float | None
    channel_n: float | None
    excess_mm_h: float | None
    method: str | None
    velocity_ms: float | None
    step_h: float | None
    out: Required[_Path]
    probabilities: _Path | None
    paths: _Path | None
    plot: _Path | None

class _Calibrate(TypedDict, total=False):
    orders: Required[_Path | _DataFrame]
    events: Required[_Path | _DataFrame]
    crossing_id: int | None
    column: str | None
    rain_factor: float | None
    separation: str | None
    p2_mm: float | None
    overland_n: float | None
    channel_n: float | None
    outlet_width_m: float | None
    out: Required[_Path]
    scores: _Path | None
    simulated: _Path | None
    plot: _Path | None

class _Simulate(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    events: Required[_Path | _DataFrame]
    crossing_id: int | None
    column: str | None
    rain_factor: float | None
    separation: str | None
    methods: str | None
    cn: float | None
    runoff_coefficient: float | None
    snyder_ct: float | None
    snyder_cp: float | None
    velocity_ms: float | None
    mcmath_cover: str | None
    mcmath_soil: str | None
    calibration: _Path | _DataFrame | None
    out: Required[_Path]
    simulated: _Path | None

class _Baseflow(TypedDict, total=False):
    hydrograph: Required[_Path | _DataFrame]
    area_km2: float | None
    start_h: float | None
    end_h: float | None
    out: Required[_Path]
    measures: _Path | None
    plot: _Path | None

class _Frequency(TypedDict, total=False):
    series: Required[_Path | _DataFrame]
    date_order: str | None
    year_start_month: int | None
    missing_values: Iterable[float] | float | str | None
    min_completeness: float | None
    confidence_pct: float | None
    plotting_position: str | None
    column: str | None
    distribution: str | None
    return_periods: Iterable[float] | float | str | None
    bulletin: str | None
    intervals: _Path | _DataFrame | None
    regional_skew: float | None
    regional_skew_mse: float | None
    historic_years: int | None
    round_skew: bool | None
    series_type: str | None
    threshold: float | None
    separation_days: float | None
    record_years: float | None
    neighbour_column: str | None
    extension: str | None
    design_life_years: float | None
    station: str | None
    out: Required[_Path]
    out_ranking: _Path | None
    out_points: _Path | None
    out_statistics: _Path | None
    plot: _Path | None

class _Regional(TypedDict, total=False):
    method: str | None
    gauges: _Path | _DataFrame | None
    variables: str | None
    regional_equations: _Path | _DataFrame | None
    series: _Path | _DataFrame | None
    column: str | None
    distribution: str | None
    return_periods: Iterable[float] | float | str | None
    coefficients: Iterable[float] | float | str | None
    area_range_km2: Iterable[float] | float | str | None
    station: str | None
    area_exponent: float | None
    crossings: _Path | _DataFrame | None
    out: Required[_Path]
    out_gauges: _Path | None
    out_flows: _Path | None

class _FlowDuration(TypedDict, total=False):
    series: Required[_Path | _DataFrame]
    column: str | None
    station: str | None
    date_order: str | None
    missing_values: Iterable[float] | float | str | None
    out: Required[_Path]
    out_statistics: _Path | None
    plot: _Path | None

class _AnnualYield(TypedDict, total=False):
    crossings: _Path | _DataFrame | None
    area_km2: float | None
    relief_m: float | None
    annual_rain_mm: float | None
    temperature_c: float | None
    justin_k: float | None
    gauges: _Path | _DataFrame | None
    gauged_years: _Path | _DataFrame | None
    out: Required[_Path]

class _WriteCriteria(TypedDict, total=False):
    based_on: str | None
    out: Required[_Path]

class _CheckCulverts(TypedDict, total=False):
    culverts: Required[_Path | _DataFrame]
    criteria: _Path | _DataFrame | None
    road_width_m: float | None
    max_hw_d: float | None
    max_outlet_velocity_ms: float | None
    tailwater_n: float | None
    road_surface: str | None
    soil_gradation: float | None
    plasticity_index: float | None
    shear_strength_kpa: float | None
    project: str | None
    revision: str | None
    units: str | None
    no_appendix: bool | None
    columns: str | None
    crossings: _Path | _DataFrame | None
    route: bool | None
    hydrograph: _Path | _DataFrame | None
    storage: _Path | _DataFrame | None
    reset_options: bool | None
    out: Required[_Path]
    out_report: _Path | None
    curves: _Path | None

class _Ditches(TypedDict, total=False):
    crossings: Required[_Path | _DataFrame]
    dem: Required[_Path]
    reset_options: bool | None
    z_unit: str | None
    nodata: float | None
    dem_crs: str | None
    idf: _Path | _DataFrame | None
    idf_equation: str | None
    rain_24h_mm: str | None
    idf_unit: str | None
    idf_range_min: Iterable[float] | float | str | None
    rain_zones: _Path | _DataFrame | None
    rain_zone_field: str | None
    profile: _Path | _DataFrame | None
    road_z_unit: str | None
    ditch_return_period: float | None
    ditch_bed_m: float | None
    ditch_side_slope: float | None
    linings: _Path | _DataFrame | None
    climate_factor: float | None
    road_width_m: float | None
    runoff_coefficient: float | None
    out: Required[_Path]

class _Roughness(TypedDict, total=False):
    channel: str | None
    bed: str | None
    irregularity: str | None
    section_change: str | None
    obstruction: str | None
    vegetation: str | None
    meander: str | None
    d50_mm: float | None
    d65_mm: float | None
    d75_mm: float | None
    d90_mm: float | None
    velocity_ratio: float | None
    depth_m: float | None
    out: Required[_Path]

def compare(*, progress: _Progress = None, **options: Unpack[_Compare]) -> Result:
    """List what differs between two studies, crossing by crossing."""
def decide(*, progress: _Progress = None, **options: Unpack[_Decide]) -> Result:
    """Overrule one value, or add, move or remove a crossing, and update the study."""
def update(*, progress: _Progress = None, **options: Unpack[_Update]) -> Result:
    """Bring a study up to date with your edits, its inputs and any options given here."""
def run(*, progress: _Progress = None, **options: Unpack[_Run]) -> Result:
    """Go from a DEM and a road to the flood and the culvert at every crossing."""
@overload
def run_tool(name: Literal["run"], /, *, progress: _Progress = None, **options: Unpack[_Run]) -> Result: ...
@overload
def run_tool(name: Literal["update"], /, *, progress: _Progress = None, **options: Unpack[_Update]) -> Result: ...
@overload
def run_tool(name: Literal["decide"], /, *, progress: _Progress = None, **options: Unpack[_Decide]) -> Result: ...
@overload
def run_tool(name: Literal["name-crossings", "name_crossings"], /, *, progress: _Progress = None, **options: Unpack[_NameCrossings]) -> Result: ...
@overload
def run_tool(name: Literal["compare"], /, *, progress: _Progress = None, **options: Unpack[_Compare]) -> Result: ...
@overload
def run_tool(name: Literal["export"], /, *, progress: _Progress = None, **options: Unpack[_Export]) -> Result: ...
@overload
def run_tool(name: Literal["batch"], /, *, progress: _Progress = None, **options: Unpack[_Batch]) -> Result: ...
@overload
def run_tool(name: Literal["get-data", "get_data"], /, *, progress: _Progress = None, **options: Unpack[_GetData]) -> Result: ...
@overload
def run_tool(name: Literal["crossings"], /, *, progress: _Progress = None, **options: Unpack[_Crossings]) -> Result: ...
@overload
def run_tool(name: Literal["catchments"], /, *, progress: _Progress = None, **options: Unpack[_Catchments]) -> Result: ...
@overload
def run_tool(name: Literal["drain-road", "drain_road"], /, *, progress: _Progress = None, **options: Unpack[_DrainRoad]) -> Result: ...
@overload
def run_tool(name: Literal["curve-number", "curve_number"], /, *, progress: _Progress = None, **options: Unpack[_CurveNumber]) -> Result: ...
@overload
def run_tool(name: Literal["concentration-time", "concentration_time"], /, *, progress: _Progress = None, **options: Unpack[_ConcentrationTime]) -> Result: ...
@overload
def run_tool(name: Literal["peak-flows", "peak_flows"], /, *, progress: _Progress = None, **options: Unpack[_PeakFlows]) -> Result: ...
@overload
def run_tool(name: Literal["hydrographs"], /, *, progress: _Progress = None, **options: Unpack[_Hydrographs]) -> Result: ...
@overload
def run_tool(name: Literal["size-culverts", "size_culverts"], /, *, progress: _Progress = None, **options: Unpack[_SizeCulverts]) -> Result: ...
@overload
def run_tool(name: Literal["report"], /, *, progress: _Progress = None, **options: Unpack[_Report]) -> Result: ...
@overload
def run_tool(name: Literal["cover-lookup", "cover_lookup"], /, *, progress: _Progress = None, **options: Unpack[_CoverLookup]) -> Result: ...
@overload
def run_tool(name: Literal["condition-dem", "condition_dem"], /, *, progress: _Progress = None, **options: Unpack[_ConditionDem]) -> Result: ...
@overload
def run_tool(name: Literal["flow"], /, *, progress: _Progress = None, **options: Unpack[_Flow]) -> Result: ...
@overload
def run_tool(name: Literal["streams"], /, *, progress: _Progress = None, **options: Unpack[_Streams]) -> Result: ...
@overload
def run_tool(name: Literal["surface-dem", "surface_dem"], /, *, progress: _Progress = None, **options: Unpack[_SurfaceDem]) -> Result: ...
@overload
def run_tool(name: Literal["rain-maxima", "rain_maxima"], /, *, progress: _Progress = None, **options: Unpack[_RainMaxima]) -> Result: ...
@overload
def run_tool(name: Literal["check-rain", "check_rain"], /, *, progress: _Progress = None, **options: Unpack[_CheckRain]) -> Result: ...
@overload
def run_tool(name: Literal["idf"], /, *, progress: _Progress = None, **options: Unpack[_Idf]) -> Result: ...
@overload
def run_tool(name: Literal["design-storm", "design_storm"], /, *, progress: _Progress = None, **options: Unpack[_DesignStorm]) -> Result: ...
@overload
def run_tool(name: Literal["pgiuh"], /, *, progress: _Progress = None, **options: Unpack[_Pgiuh]) -> Result: ...
@overload
def run_tool(name: Literal["calibrate"], /, *, progress: _Progress = None, **options: Unpack[_Calibrate]) -> Result: ...
@overload
def run_tool(name: Literal["simulate"], /, *, progress: _Progress = None, **options: Unpack[_Simulate]) -> Result: ...
@overload
def run_tool(name: Literal["baseflow"], /, *, progress: _Progress = None, **options: Unpack[_Baseflow]) -> Result: ...
@overload
def run_tool(name: Literal["frequency"], /, *, progress: _Progress = None, **options: Unpack[_Frequency]) -> Result: ...
@overload
def run_tool(name: Literal["regional"], /, *, progress: _Progress = None, **options: Unpack[_Regional]) -> Result: ...
@overload
def run_tool(name: Literal["flow-duration", "flow_duration"], /, *, progress: _Progress = None, **options: Unpack[_FlowDuration]) -> Result: ...
@overload
def run_tool(name: Literal["annual-yield", "annual_yield"], /, *, progress: _Progress = None, **options: Unpack[_AnnualYield]) -> Result: ...
@overload
def run_tool(name: Literal["write-criteria", "write_criteria"], /, *, progress: _Progress = None, **options: Unpack[_WriteCriteria]) -> Result: ...
@overload
def run_tool(name: Literal["check-culverts", "check_culverts"], /, *, progress: _Progress = None, **options: Unpack[_CheckCulverts]) -> Result: ...
@overload
def run_tool(name: Literal["ditches"], /, *, progress: _Progress = None, **options: Unpack[_Ditches]) -> Result: ...
@overload
def run_tool(name: Literal["roughness"], /, *, progress: _Progress = None, **options: Unpack[_Roughness]) -> Result: ...
