"""The crossings, their catchments and the ground at each culvert, from one routing of each DEM."""

from dataclasses import dataclass, replace

from ...catalog.crossings import Position, SiteOptions
from ...catalog.decisions import Overrides
from ...catalog.records import or_nan
from ...catalog.study import StepOptions
from ...catchments.alignments import Alignment
from ...errors import InputError
from ...feedback import Feedback
from ...files.gis.dem import open_dem
from ...study.study import Study
from .catchments import with_catchments
from .crossings import located_crossings
from .culvert_ground import with_culvert_ground
from .regional_dem import with_regional_catchments
from .routed_site import route_site


@dataclass(frozen=True)
class Request:
    points: Study | None  # None for the crossings along the road
    stays: bool = False  # the engineer placed the points, so they do not move to their streams


def analyse_terrain(options: StepOptions, requests: list[Request], feedback: Feedback) -> list[Study]:
    """Gives the results of each request."""
    if options.road_class_field and options.road is None:
        raise InputError(
            "--road-class-field names a field of the road. Give --road, or a field road_class on the points."
        )
    if options.regional_dem is None:
        return _on_one_dem(options, requests, feedback)
    open_dem(options.regional_dem, None, None, Feedback())  # a mistake in it should not wait for the routing
    fine = _on_one_dem(options, requests, feedback.part(0, 0.7))
    coarse = options.changed(
        {
            StepOptions.dem: options.regional_dem,
            StepOptions.z_unit: None,
            StepOptions.nodata: None,
            StepOptions.dem_crs: None,
        }
    )
    quiet = Feedback(feedback.part(0.7, 1).on_progress)  # its warnings would repeat, or mislead
    regional = _on_one_dem(coarse, requests, quiet)
    return [
        with_regional_catchments(one, other, are_same_points=request.points is not None)
        for request, one, other in zip(requests, fine, regional, strict=True)
    ]


def _on_one_dem(options: StepOptions, requests: list[Request], feedback: Feedback) -> list[Study]:
    shares = [feedback.part(0, 0.9), feedback.part(0.9, 1)] if len(requests) > 1 else [feedback]
    routed = route_site(
        SiteOptions.part(options),
        shares[0].part(0, 0.3),
        *(request.points for request in requests if request.points),
        class_field=options.road_class_field,
        memory_gb=options.memory_gb,
    )
    found = []
    for request, share in zip(requests, shares, strict=True):
        study = located_crossings(routed, request.points, options, share.part(0.3, 0.4), request.stays)
        study = with_catchments(study, routed, options, share.part(0.4, 0.95), with_roadside=not request.stays)
        study = with_culvert_ground(study, routed, options, share.part(0.95, 1))
        if options.road_class_field and routed.roads:
            study = _with_road_classes(study, routed.roads.alignments)
        found.append(study)
    return found


def _with_road_classes(study: Study, alignments: list[Alignment]) -> Study:
    """Each crossing on a road gets the road's class there, unless it has its own."""
    roads = {road.road_id: road for road in alignments}

    def class_at(position: Position) -> str:
        return roads[position.road_id].class_at(or_nan(position.chainage_m)) if position.road_id in roads else ""

    name = Overrides.road_class.own_field
    pairs = zip(study.user_texts(name), study.crossings, strict=True)
    classes = [own or class_at(crossing.position) for own, crossing in pairs]
    return replace(study, user_fields=study.user_fields.with_input(name, study.numbers, classes))
