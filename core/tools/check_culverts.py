"""`check-culverts`: what the culverts of an inventory pass."""

from dataclasses import replace

from ..catalog import CROSSINGS
from ..catalog.culverts import CULVERTS, CURVES, SizedCulvert
from ..catalog.hydraulics import CheckCulverts
from ..catalog.parameters import Source
from ..catalog.records import CROSSING_ID, Field
from ..files.gis.vectors import list_layers
from ..files.study.loading import holds_results
from ..files.tables.inventory import read_inventory
from ..steps.culverts.inventory import check_inventory
from ..steps.inherited_options import with_study_options
from ..study.finishing import presented
from ..study.run_info import RunInfo, option_rows
from ..study.study import Study
from .job import Job
from .outputs import write_table
from .reporting import stored_inputs, write_reports
from .summaries import summary_table

SUMMARY: tuple[Field, ...] = (
    *(SizedCulvert.culvert, SizedCulvert.flow_m3s, SizedCulvert.headwater_elev_m, SizedCulvert.hw_d),
    *(SizedCulvert.control, SizedCulvert.capacity_m3s, SizedCulvert.passes_years, SizedCulvert.routed_m3s),
)


def _study(job: Job[CheckCulverts]) -> Study | None:
    """Loads the study that is given, or else the one in the inventory's own GeoPackage."""
    if job.options.crossings:
        return job.load_study(job.options.crossings)
    own = Source(job.options.culverts.origin or job.options.culverts.path)
    return job.load_study(own) if holds_results(own) and CROSSINGS.name in list_layers(own) else None


def run(job: Job[CheckCulverts]) -> None:
    options = job.options
    inventory = read_inventory(options.culverts, options.columns, job.feedback)
    study = _study(job)
    if study:
        options = with_study_options(job.tool, options, study, job.feedback)
    checked = check_inventory(inventory, study, options, job.feedback)
    attention = job.warn_of_flags([culvert.flags for culvert in checked.culverts], "culverts")
    write_table(job, "curves", checked.layers[CURVES.name])
    rows = option_rows(job.tool.name, options)
    job.save_layers(options.out, checked.layers, RunInfo(tuple(rows)))

    shown = presented(replace(checked.study, info=job.with_warnings(checked.study.info.added(rows))), options)
    if options.out_report:
        write_reports(job, shown, {"out_report": options.out_report}, stored_inputs(shown), job.feedback.part(0.9, 1))
    table = checked.layers[CULVERTS.name]
    fields = [field for field in SUMMARY if field.name in table]
    summary = summary_table(table[CROSSING_ID.name].tolist(), checked.culverts, fields, shown.presentation.units)
    job.summary = summary.assign(check=attention)
