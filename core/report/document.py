"""The whole report: its parts in order."""

from collections.abc import Callable
from operator import attrgetter
from pathlib import Path

from ..feedback import Feedback
from ..files.gis.relief import Relief
from ..study.study import Study
from .calculation_sheets import appendix, calculation_sheet, calculations_of
from .formatting import formats_of
from .html import html_page
from .maps import Atlas
from .overview import overview
from .schedules import by_risk
from .summaries import summary
from .title_page import report_title, title_page


def write_report(
    path: Path, study: Study, atlas: Atlas | None, read_relief: Callable[[], Relief | None], feedback: Feedback
) -> None:
    """`read_relief` is called once the sheets are made, so that the DEM can be read meanwhile."""
    ordered = by_risk(study) if study.info.is_inventory else sorted(study.crossings, key=attrgetter("is_relief"))
    summaries = []
    sheets = []
    differing = []
    for row, crossing in enumerate(ordered):
        if row % 50 == 0:
            feedback.progress(0.6 * row / len(ordered), "Writing the report")
        calculations = calculations_of(crossing, study)  # also without the appendix, since they check the numbers
        if calculations.differ:
            differing.append(crossing.id)
        summaries.append(summary(crossing, study, atlas, calculations.differ))
        if study.presentation.with_appendix:
            sheets.append(calculation_sheet(crossing, study, atlas, calculations))
    if differing:
        feedback.warn(
            f"At {len(differing)} of {len(ordered)} crossings a stored number is not what its working gives, as after "
            "an edit. The report marks each. Run the later steps again if they have not used the edit."
        )
    relief = read_relief()
    hillshade = atlas.hillshade(relief) if atlas and relief else None
    parts = [title_page(study, atlas, hillshade is not None), overview(study, relief, differing), *summaries]
    if study.presentation.with_appendix:
        parts += [appendix(study), *sheets]
    title = ": ".join(filter(None, (study.presentation.project, report_title(study))))
    path.write_text(html_page(title, parts, hillshade, formats_of(study)), encoding="utf-8", errors="replace")
