"""`ditches`: the water that runs along the road between its crossings."""

from ..catalog.catchments import CATCHMENT_STEP
from ..catalog.culverts import SizingOptions
from ..catalog.ditches import DITCH_STEP, DITCHES, Ditch, Ditches
from ..catalog.flows import Floods
from ..catalog.hydraulics import SIZING_STEP
from ..catalog.records import Field
from ..errors import InputError
from ..steps.graph import run_single_steps
from ..study.codec import frame_of
from ..study.site import Site
from .job import Job
from .single_step import load_step

SUMMARY: tuple[Field, ...] = (
    *(Ditch.road_id, Ditch.side, Ditch.start_m, Ditch.end_m, Ditch.leads_to, Ditch.crossing_id),
    *(Ditch.area_km2, Ditch.flow_m3s, Ditch.depth_m, Ditch.lining),
)


def run(job: Job[Ditches]) -> None:
    study, options = load_step(job)
    if not study.has(Site.roads):
        raise InputError(f"{study.label}: has no layer roads. Give the GeoPackage of a study that had a road.")
    if study.info.text(SizingOptions.add_ditch_flow) == "True":
        study = study.without(SIZING_STEP)
        job.feedback.warn("The culverts were sized with the earlier ditches' flow, and were dropped. Size them again.")
    study.require(CATCHMENT_STEP.marker, remedy="Run the catchments step first.")
    if not options.runoff_coefficient:
        study.require(Floods.runoff_c, remedy="Run the peak-flows step first, or give --runoff-coefficient.")
    study = run_single_steps(study, [DITCH_STEP], options, job.feedback.part(0, 0.9))
    ditches = study.site.ditches
    attention = job.warn_of_flags([ditch.flags for ditch in ditches], "ditches")
    job.save(options.out, study, csv_layer=DITCHES)
    job.summary = frame_of(DITCHES, ditches, None)[[field.name for field in SUMMARY]].assign(check=attention)
