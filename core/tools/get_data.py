"""Open data for a road, and a study.toml that names them."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ..catalog.common import STUDY_FILE
from ..catalog.crossings import RoadOptions
from ..catalog.open_data import GetData
from ..catalog.parameters import Source
from ..errors import InputError, present
from ..files.gis.rasters import write_raster
from ..files.open_data import credits, products
from ..files.open_data.cache import Cache, usual_folder
from ..files.open_data.services import Service, read_services
from ..files.open_data.tiles import Box, Tiles
from ..files.open_data.web import Unavailable, Web
from ..files.roads.centre_lines import read_alignments
from ..files.staging import copy_database
from ..files.study import study_file
from ..steps.open_terrain import NoTerrain, Terrain, fetch_terrain
from .job import Job

FOLDER = "open_data"
FILES = {"dem": "dem.tif", "landcover": "worldcover.tif", "soils": "soil_groups.tif", "idf": "atlas14.csv"}
ROAD_FILE = "road.gpkg"
# A study that has one of these keeps it, and is not given the input in front.
IN_PLACE_OF = {
    "road": ("road",),
    "dem": ("dem",),
    "landcover": ("landcover", "cn", "cn_raster", "cn_table"),
    "soils": ("soils", "soil_group", "soil_table", "cn", "cn_raster"),
    "idf": ("idf", "idf_equation", "rain_24h_mm", "idf_unit"),
}
LACKING = {
    "landcover": "There is no land cover. Give update --landcover or --cn.",
    "soils": f"There is no soil map. Give update --soils or --soil-group. {products.SOILS_BY_HAND}",
    "idf": "There is no design rain. Give update --idf, from your road or weather authority.",
}
ONE_RAIN_DEG = 0.25


def run(job: Job[GetData]) -> None:
    roads = read_alignments(RoadOptions.part(job.options), CRS("EPSG:4326"), job.feedback)
    if any(np.abs(np.diff(road.xy[:, 0])).max() > 180 or (np.abs(road.xy) > (180, 90)).any() for road in roads):
        raise InputError(f"{job.options.road}: crosses the meridian of 180°, or lies off the globe. Give one side.")
    options_file = job.options.out / STUDY_FILE
    _stored(options_file)  # a mistake in it should not wait for the downloads
    fetch = _Fetch(job, [road.line for road in roads])
    try:
        inputs = fetch.everything()
    finally:
        fetch.cache.trim()

    earlier, values = _stored(options_file)
    for name, source in inputs.items():
        if all(values.get(each) is None for each in IN_PLACE_OF[name]):
            values |= RoadOptions.part(job.options).values if name == "road" else {}
            values |= {name: source} | ({"cn_table": "worldcover"} if name == "landcover" else {})
        elif not isinstance(own := values.get(name), Source) or Path(own.path).resolve() != Path(source.path).resolve():
            job.feedback.warn(f"{options_file}: keeps what it had. To use {source}, give it to update as --{name}.")
    for name, advice in LACKING.items():
        if all(values.get(each) is None for each in IN_PLACE_OF[name]):
            job.feedback.warn(advice)
    with suppress(OSError):
        fetch.folder.mkdir(exist_ok=True)  # only a path whose folder exists is written as relative
    content = study_file.dumps(values, job.options.out, earlier)
    job.write("study", options_file, lambda path: path.write_text(content, encoding="utf-8"))


def _stored(options_file: Path) -> tuple[str, dict[str, Any]]:
    content = study_file.read_text(options_file) if options_file.is_file() else ""
    return content, study_file.parse(content, options_file)


class _Fetch:
    def __init__(self, job: Job[GetData], lines: list[shapely.LineString]) -> None:
        self.job, self.lines, self.folder = job, lines, job.options.out / FOLDER
        self.services, self.web, self.cache = read_services(job.options.addresses), Web(), Cache(usual_folder())
        self.entries = credits.earlier_entries(self.folder, [*FILES.values(), ROAD_FILE])
        self.middle = max(lines, key=lambda line: line.length).interpolate(0.5, normalized=True).coords[0]
        self.inputs: dict[str, Source] = {}

    def everything(self) -> dict[str, Source]:
        """The study's inputs. Only the DEM must be had: the others can be given in other ways."""
        terrain = self._terrain()
        writer = partial(write_raster, values=terrain.heights, grid=terrain.grid, nodata=np.nan, unit="m")
        self._write("dem", FILES["dem"], writer, terrain.services)
        for name, fetch in (("worldcover", self._cover), ("hysogs", self._soils), ("atlas-14", self._rain)):
            try:
                if name in self.services:
                    fetch(self.services[name], Box.of(terrain.grid))
            except Unavailable as error:
                self.job.feedback.warn(str(error))
        for file in (file for name, file in FILES.items() if file in self.entries and name not in self.inputs):
            self.job.feedback.warn(f"{self.folder / file}: is left from an earlier run. Check that it fits this road.")
        road = present(self.job.options.road)
        if road.label and not road.original:  # a temporary copy of what only QGIS or Python holds
            self._write("road", ROAD_FILE, partial(copy_database, Path(road.path)), [])
            del self.job.outputs["road"]
        else:
            self.inputs["road"] = Source.parse(road.original) if road.original else road
        writer = partial(credits.write_credits, entries=self.entries.values())
        self.job.write("credits", self.folder / credits.CREDITS_FILE, writer)
        return self.inputs

    def _write(self, name: str, file: str, writer: Callable[[Path], object], services: list[Service]) -> None:
        path = self.folder / file
        self.job.write(name, path, writer)
        self.entries[file] = credits.entry(file, self.job.staging.path(path), services)
        self.inputs[name] = Source(str(path.absolute()))

    def _tiles(self, names: tuple[str, ...], done: float, **layout: Any) -> Tiles:
        services = [self.services[name] for name in names if name in self.services]
        if not services:
            raise InputError(f"{self.job.options.addresses}: has no row {names[0]}. Add it, or change --terrain.")
        return Tiles(services, self.web, self.cache, partial(self.job.feedback.progress, done), **layout)

    def _terrain(self) -> Terrain:
        options, feedback = self.job.options, self.job.feedback
        is_likely = "3dep" in self.services and products.may_be_in_united_states(*self.middle)
        if options.terrain == "3dep" or (options.terrain == "auto" and is_likely):
            tiles = self._tiles(("3dep",), 0.1, named_for_north=True)
            try:
                return fetch_terrain(tiles, self.lines, options, 0.99 * (options.terrain == "auto"), feedback)
            except NoTerrain as reason:
                if options.terrain == "3dep":
                    raise
                feedback.warn(f"{str(reason).rpartition('. ')[0]}. Copernicus was taken in its place.")
        terrain = fetch_terrain(self._tiles(("copernicus-30", "copernicus-90"), 0.2), self.lines, options, 0, feedback)
        is_coarse = any(service.name == "copernicus-90" for service in terrain.services)
        feedback.warn(
            f"The Copernicus DEM has cells of {'90 m in some or all of this area' if is_coarse else '30 m'}, and "
            "includes trees and roofs. Check small catchments on the map, and survey the levels before you design."
        )
        return terrain

    def _cover(self, service: Service, box: Box) -> None:
        tiles = self._tiles((service.name,), 0.6, degrees=3)
        codes, grid = products.fetch_cover(tiles, box)
        if tiles.missing(box):
            self.job.feedback.warn("worldcover lacks a tile here. Unless that is sea, the land cover has a gap.")
        self._write("landcover", FILES["landcover"], lambda path: write_raster(path, codes, grid, 0), [service])

    def _soils(self, service: Service, box: Box) -> None:
        self.job.feedback.progress(0.8, "Fetching the soil groups")
        codes, grid = products.fetch_soils(service, box, self.web, self.cache)
        if codes.max() <= 4:
            self.job.feedback.warn(products.NO_DUAL_GROUPS)
        self._write("soils", FILES["soils"], lambda path: write_raster(path, codes, grid, 0), [service])

    def _rain(self, service: Service, _: Box) -> None:
        if not products.may_be_in_united_states(*self.middle):
            return
        self.job.feedback.progress(0.9, "Fetching the design rain")
        table = products.fetch_rain(service, self.middle[0], self.middle[1], self.web, self.cache)
        self._write("idf", FILES["idf"], lambda path: path.write_bytes(table), [service])
        if np.ptp(shapely.get_coordinates(self.lines), axis=0).max() > ONE_RAIN_DEG:
            self.job.feedback.warn("The rain is that of the road's middle. On so long a road, consider --rain-zones.")
