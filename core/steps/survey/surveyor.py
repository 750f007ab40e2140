"""The crossings, their catchments, and the ground at each culvert."""

from dataclasses import dataclass, replace

from ... import text
from ...catalog.catchments import CatchmentOptions
from ...catalog.crossings import CrossingOptions, SiteOptions
from ...catalog.culvert_sites import GradeOptions
from ...catalog.study import SurveyOptions
from ...catchments.alignments import Alignment
from ...errors import InputError
from ...feedback import Feedback
from ...files.gis.dem import open_dem
from ...study.results import Results
from ..catchments import add_catchments
from ..crossings import locate_crossings
from ..culverts.sites import add_culvert_sites
from ..ground.site import load_site


@dataclass(frozen=True)
class Request:
    points: Results | None  # None for those along the road
    stay: bool = False  # the engineer placed them


def survey(options: SurveyOptions, isochrones: bool, requests: list[Request], feedback: Feedback) -> list[Results]:
    """The results of each request, from one routing."""
    if options.road_class_field and options.road is None:
        raise InputError(
            "--road-class-field names a field of the road. Give --road, or a field road_class on the points."
        )
    if options.regional_dem is None:
        return _survey(options, isochrones, requests, feedback)
    from .regional_dem import with_regional_catchments

    open_dem(options.regional_dem, None, None, Feedback())  # a mistake in it should not wait for the routing
    copies = [
        replace(
            each,
            points=None
            if each.points is None
            else Results(each.points.crossings.copy(), Feedback(), each.points.label),
        )
        for each in requests
    ]
    fine = _survey(options, isochrones, requests, feedback.part(0, 0.7))
    quiet = Feedback(feedback.part(0.7, 1).on_progress)  # its warnings would repeat, or mislead
    wider = options.changed(dem=options.regional_dem, z_unit=None, nodata=None, dem_crs=None)
    regional = _survey(wider, isochrones, copies, quiet)
    return [
        with_regional_catchments(one, other, by_identifier=request.points is not None)
        for request, one, other in zip(requests, fine, regional, strict=True)
    ]


def _survey(options: SurveyOptions, isochrones: bool, requests: list[Request], feedback: Feedback) -> list[Results]:
    points, found = [each.points for each in requests if each.points is not None], []
    parts = [feedback.part(0, 0.9), feedback.part(0.9, 1)] if len(requests) > 1 else [feedback]
    site = load_site(
        options.part(SiteOptions),
        parts[0].part(0, 0.3),
        *points,
        class_field=options.road_class_field,
        memory_gb=options.memory_gb,
    )
    measures = options.part(CatchmentOptions).changed(isochrones=isochrones)
    for each, heard in zip(requests, parts, strict=True):
        results = locate_crossings(site, each.points, options.part(CrossingOptions), heard.part(0.3, 0.4), each.stay)
        add_catchments(results, site, measures, heard.part(0.4, 0.95), with_roadside=not each.stay)
        add_culvert_sites(results, site, options.part(GradeOptions), heard.part(0.95, 1))
        if options.road_class_field and site.roads:
            _copy_road_classes(results, site.roads.alignments)
        found.append(results)
    return found


def _copy_road_classes(results: Results, alignments: list[Alignment]) -> None:
    """Each crossing on a road gets the road's class there, unless it has its own."""
    roads = {road.road_id: road for road in alignments}
    rows = zip(results.texts("road_class"), results.crossings["road_id"], results.numbers("chainage_m"), strict=True)
    classes = [own or (roads[name].class_at(chainage_m) if name in roads else "") for own, name, chainage_m in rows]
    results.crossings[text.find_column(results.crossings, "road_class") or "road_class"] = classes
