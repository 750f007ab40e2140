"""`size-culverts`: what to build at each crossing."""

from ..catalog.crossings import Position
from ..catalog.culvert_sites import GROUND_STEP, Ground
from ..catalog.culverts import CULVERTS
from ..catalog.decisions import Overrides
from ..catalog.hydraulics import SIZING_STEP, SizeCulverts
from ..errors import InputError
from ..feedback import Feedback
from ..steps.graph import run_single_steps
from ..study.site import Site
from ..study.study import Study
from .job import Job
from .single_step import load_step


def run(job: Job[SizeCulverts]) -> None:
    study, options = load_step(job)
    is_inherited = SizeCulverts.add_ditch_flow.name not in options.given
    if options.add_ditch_flow and is_inherited and not study.has(Site.ditches):
        options = options.changed({SizeCulverts.add_ditch_flow: False})
        job.feedback.warn(
            "The ditches were dropped with the earlier flows, so their flow is not added. Run ditches again."
        )
    own_levels = (Overrides.bed_elev_m, Overrides.inlet_invert_m)
    if options.dem:
        study = _with_ground(study, options, job.feedback.part(0, 0.6))
    elif options.road_z_unit:
        raise InputError("--road-z-unit applies when the ground is measured. Give --dem with it.")
    elif not (study.has(Ground.dem_bed_m) or any(study.user_fields.find(level.own_field) for level in own_levels)):
        job.feedback.warn(
            f"{study.label}: has no ground levels, so levels are above a bed at 0. Give --dem or bed_elev_m."
        )
    study = run_single_steps(study, [SIZING_STEP], options, job.feedback.part(0.6, 0.9))
    job.save(options.out, study, csv_layer=CULVERTS)


def _with_ground(study: Study, options: SizeCulverts, feedback: Feedback) -> Study:
    study.require(Position.outlet_x, Position.outlet_y, remedy="--dem needs them. Run the catchments step first.")
    study = run_single_steps(study, [GROUND_STEP], options, feedback)
    placed = [crossing for crossing in study.crossings if crossing.position.outlet_x is not None]
    if missed := sum(crossing.ground.dem_bed_m is None for crossing in placed):
        raise InputError(
            f"{study.label}: {missed} points were moved, or {options.dem} is not the DEM of their catchments. "
            "Run the catchments step again."
        )
    return study
