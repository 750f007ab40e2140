"""The step that finds each catchment's curve number."""

from .common import CROSSINGS_OUTPUT, STEPS, StepFiles
from .flags import Flag, Weight, flags_in
from .model import Step, Tool
from .options import Options, choice, csv_out, field_of, number, source, switch, table_or
from .parameters import Kind
from .quantities import Quantity as Q
from .records import (
    Field,
    Layer,
    Many,
    Number,
    Record,
    StepResult,
    Text,
)


class CoverOptions(Options):
    landcover = source("Land cover", "A raster of class codes, or polygons. Needs a lookup and soils.", Kind.MAP)
    landcover_field = field_of("Land-cover field", "For polygons: the class code.", "landcover")
    cn_table = table_or(
        "Curve-number lookup",
        "Columns code, and tr55_class or A, B, C, D; optionally name, runoff_c, c_class, manning_n and kerby_n. "
        "cover-lookup starts one.",
        ("worldcover", "nlcd", "corine", "esri", "dynamic-world"),
    )
    soils = source(
        "Soils", "Hydrologic soil groups: polygons with A to D, or a raster with 1 to 4 and 11 to 14.", Kind.MAP
    )
    soil_field = field_of("Soil field", "For polygons: the group, or a soil code.", "soils")
    soil_group = choice("One soil group", "In place of a soil map.", ("A", "B", "C", "D"))
    cn = number("One curve number", "In place of land cover and soils.", Q.NUMBER, minimum=1, maximum=100)
    cn_raster = source("Curve-number raster", "In place of land cover and soils.", Kind.RASTER, advanced=True)
    soil_table = source(
        "Soil code-to-group table",
        "Columns code and group, for a soil map that holds other codes than groups.",
        Kind.TABLE,
        advanced=True,
    )
    drained = switch(
        "Dual soil groups are drained", "Count A/D, B/D and C/D as A, B and C. Otherwise they are D.", advanced=True
    )
    amc = choice(
        "Antecedent moisture",
        "I is dry, II average and III wet. The curve numbers that you give are for II, which is the default.",
        ("I", "II", "III"),
        advanced=True,
    )
    five_day_rain_mm = number(
        "Rain of the five days before",
        "Sets the antecedent moisture class, in place of naming it.",
        Q.DEPTH,
        minimum=0,
        advanced=True,
    )
    season = choice("Season", "For the five-day rain.", ("growing", "dormant"), default="growing", advanced=True)


class CurveNumberOptions(CoverOptions):
    catchments = source(
        "Catchments",
        "Polygons with a crossing_id. By default those stored with the crossings.",
        Kind.POLYGONS,
        advanced=True,
    )


class CurveNumber(StepFiles, CurveNumberOptions):
    pass


class CoverLookup(Options):
    landcover = CoverOptions.landcover.but(help="A raster of class codes, or polygons.").needed()
    landcover_field = CoverOptions.landcover_field
    cn_table = CoverOptions.cn_table.but(help="Fills in the codes that it has.")
    out = csv_out("Lookup", "One row for each code.").needed()
    out_classes = csv_out("Classes of TR-55", "Every class that a lookup can name, with its numbers.")


class CoverPart(Record):
    cover: Text = Field(Q.TEXT, "Cover code", "As in the land-cover map; empty where it has none", keeps_empty=True)
    cover_name: Text = Field(Q.TEXT, "Cover", "From the lookup", keeps_empty=True)
    soil_group: Text = Field(Q.TEXT, "Soil group", "A to D; empty where unknown", keeps_empty=True)
    area_km2: Number = Field(Q.AREA, "Area", "Of this cover on this soil")
    share: Number = Field(Q.NUMBER, "Share", "Of the catchment")
    cn: Number = Field(Q.NUMBER, "Curve number", "For average moisture; NULL for a gap")
    c_class: Text = Field(Q.TEXT, "Class for Rational C", "From the lookup", keeps_empty=True)
    tr55_class: Text = Field(
        Q.TEXT, "Class of TR-55", "From the lookup, or the one with the nearest curve numbers", keeps_empty=True
    )


BREAKDOWN = Layer("cn_breakdown", "Cover and soil", None, CoverPart, of_crossings=True)


class Cover(StepResult):
    cn: Number = Field(
        Q.NUMBER, "Curve number", "Weighted by area, for the antecedent moisture chosen", limits=(1, 100)
    )
    cn_ii: Number = Field(Q.NUMBER, "Curve number, AMC II", "The same for average moisture")
    cn_amc: Text = Field(Q.TEXT, "Antecedent moisture", "I, II or III")
    cn_coverage: Number = Field(
        Q.NUMBER, "Share with a curve number", "The share of the catchment that the mean rests on"
    )
    cn_missing: Text = Field(Q.TEXT, "Gaps", "What was left out of the mean")
    wetland_percent: Number = Field(
        Q.PER_CENT, "Wetland and lakes", "Their share of the catchment, by the lookup's classes", limits=(0, 100)
    )
    cover_c: Number = Field(
        Q.NUMBER, "Runoff coefficient of the cover", "The lookup's `runoff_c`, weighted by area", limits=(0, 1)
    )
    cover_n: Number = Field(
        Q.NUMBER, "Roughness of the cover", "The lookup's `manning_n`, weighted by area", limits=(0.001, 1)
    )
    cover_kerby: Number = Field(
        Q.NUMBER,
        "Retardance of the cover",
        "Each cover's `kerby_n` or its class's, weighted by area",
        limits=(0.001, 1),
    )
    cover_sheet: Number = Field(
        Q.NUMBER, "Sheet roughness of the cover", "Each cover's `manning_n` or its class's, likewise", limits=(0.001, 1)
    )
    parts: Many[CoverPart] = Many(BREAKDOWN)


class CoverFlags:
    cn_gaps = Flag(
        "Gaps in cover or soils",
        "Part of the catchment has no curve number and was left out of the mean. `cn_missing` names the codes.",
        "Add the codes to the lookup, or extend the maps. `cn_coverage` shows how much is at stake.",
    )
    no_cn = Flag(
        "No curve number",
        "No part of the catchment has a curve number.",
        "Extend the maps, or type a value into `cn` and run the later steps.",
        Weight.STOP,
    )


COVER_STEP = Step(
    "curve-number",
    "Losses",
    CurveNumberOptions,
    Cover,
    after=("catchments", "drain-road"),
    marker=Cover.cn_amc,
    layers=(BREAKDOWN,),
    flags=flags_in(CoverFlags),
)

TOOL = Tool(
    "curve-number",
    "3. Curve number",
    STEPS,
    "Weight the curve number over each catchment, and keep its breakdown by cover and soil. Give land cover with a "
    "lookup and soils, or a curve-number raster, or one value.",
    CurveNumber,
    (CROSSINGS_OUTPUT, *COVER_STEP.outputs),
)

LOOKUP = Tool(
    "cover-lookup",
    "Start a curve-number lookup",
    STEPS,
    "Write a lookup that holds the codes of your land-cover map, each with its share of the map. Fill in a class of "
    "TR-55 or four curve numbers on each row, and give the file as the curve-number lookup.",
    CoverLookup,
)
