"""What is measured of the terrain for culverts, so that sizing needs no DEM."""

from .flags import Flag, flags_in
from .model import Step
from .options import (
    Options,
    choice,
    source,
)
from .parameters import Kind
from .quantities import Quantity as Q
from .records import Column, Columns, Field, Layer, Number, One, StepResult


class GradeOptions(Options):
    profile = source(
        "Road profile",
        "Grade levels: columns chainage_m and elev_m, curve_length_m for vertical curves, and road_id if there are "
        "several roads. It goes before the road's own grade line or Z values, and they before the DEM. "
        "Without any of them the barrel's length is an assumption.",
        Kind.TABLE,
    )
    road_z_unit = choice(
        "Unit of the road's Z values",
        "By default that of the DEM, unless only the other unit fits the ground. ignore leaves the Z values unused.",
        ("m", "ft", "us-ft", "ignore"),
        advanced=True,
    )


class Sections(Columns):
    offset_m: Column = Field(
        Q.LENGTH, "Offset", "From the stream: across it for the channel, and in chainage for the road"
    )
    channel_elev_m: Column = Field(Q.LENGTH, "Channel", "The section below the road that gives the tailwater")
    ground_elev_m: Column = Field(Q.LENGTH, "Ground", "Under the centre line, without the road's fill")
    dem_elev_m: Column = Field(Q.LENGTH, "DEM", "On the centre line, with any fill")
    road_z_m: Column = Field(Q.LENGTH, "Road's Z", "On the centre line; NULL if the road has none")


SECTIONS = Layer("site_sections", "Sections at the crossings", None, Sections, of_crossings=True)


class Storage(Columns):
    elev_m: Column = Field(Q.LENGTH, "Water level", "Behind the fill")
    volume_m3: Column = Field(Q.VOLUME, "Volume", "Held in the catchment at that level")


STORAGE = Layer("storage", "Storage above the crossings", None, Storage, of_crossings=True)


class Ground(StepResult):
    dem_bed_m: Number = Field(Q.LENGTH, "Stream bed, DEM", "Under the centre line. A field `bed_elev_m` overrides it")
    dem_slope: Number = Field(
        Q.SLOPE, "Bed slope, DEM", "From 30 m above to 30 m below. A field `bed_slope` overrides it"
    )
    approach_slope: Number = Field(Q.SLOPE, "Approach slope", "Of the 120 m of stream above the road")
    flow_azimuth_deg: Number = Field(Q.ANGLE, "Stream's direction", "At the road, clockwise from the map's north")
    dem_cell_m: Number = Field(Q.LENGTH, "DEM cell size", "A DEM coarser than 5 m does not show a fill's height")
    sections: One[Sections] = One(SECTIONS)
    storage: One[Storage] = One(STORAGE)


class GroundFlags:
    road_z_ignored = Flag(
        "Road's levels not used",
        "The road's Z value here is far from the ground in any unit, so it was not used.",
        "Put it on the DEM's datum, or give `--road-z-unit` to have it used as it is.",
    )


GROUND_STEP = Step(
    "culvert-sites",
    "Ground at the culvert",
    GradeOptions,
    Ground,
    after=("catchments",),
    marker=Ground.dem_bed_m,
    layers=(SECTIONS, STORAGE),
    flags=flags_in(GroundFlags),
)
