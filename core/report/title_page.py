"""The report's first page."""

from collections.abc import Callable
from datetime import date

from .. import __version__
from ..calculation import figure
from ..catalog.flows import PEAK_STEP, PeriodOptions
from ..study.assumptions import inputs
from ..study.crossing import Crossing
from ..study.study import Study
from ..study.used_criteria import used_criteria
from .content import Facts, FactTable, Heading, KeyFigures, MapFigure, Paragraph, Part, Signatures, TitleBlock, titled
from .formatting import MISSING
from .maps import Atlas
from .markup import failing, joined, users

MOST_ROADS_NAMED = 6


def report_title(study: Study) -> str:
    return "Check of culverts" if study.info.is_inventory else "Cross-drainage report"


def title_page(study: Study, atlas: Atlas | None, is_shaded: bool) -> Part:
    title = report_title(study)
    if project := study.presentation.project:
        title = users(project) + f": {title.lower()}"
    files: Facts = [(given.label, users(given.file_name)) for given in inputs(study) if given.is_file and given.value]
    return Part(
        [
            Heading(1, title),
            _title_block(study, atlas),
            _key_figures(study),
            None if study.crossings else Paragraph("There are no crossings in these results."),
            *titled(Heading(2, "Drainage plan"), _plan(atlas, is_shaded) if atlas else None),
            FactTable(files),
            Signatures(),
        ],
        style="first",
    )


def _title_block(study: Study, atlas: Atlas | None) -> TitleBlock:
    roads = ", ".join(study.roads) if len(study.roads) <= MOST_ROADS_NAMED else f"{len(study.roads)} roads"
    units = "US customary" if study.presentation.units.is_us else "SI"
    return TitleBlock(
        [
            ("Roads", users(roads or MISSING)),
            ("Criteria", users(used_criteria(study).title or MISSING)),
            ("Coordinates", atlas.crs.name if atlas and atlas.crs.name != "unknown" else MISSING),
            ("Units", f"{units}; levels on the datum of the inputs"),
            ("Revision", users(study.presentation.revision or MISSING)),
            ("Computed", f"{date.today().isoformat()}, with CrossDrain {__version__}"),
        ]
    )


def _key_figures(study: Study) -> KeyFigures:
    def counted(holds: Callable[[Crossing], object]) -> str:
        return str(sum(bool(holds(crossing)) for crossing in study.crossings))

    figures = [("Crossings", counted(lambda crossing: not crossing.is_relief))]
    if any(crossing.is_relief for crossing in study.crossings):
        figures.append(("Relief culverts", counted(lambda crossing: crossing.is_relief)))
    if (years := study.info.number(PeriodOptions.design_return_period, PEAK_STEP)) > 0:
        figures.append(("Design flood", f"{figure(years)} years"))
    if any(crossing.is_sized_for_another_period for crossing in study.crossings):
        periods = sorted({crossing.culvert.return_period or 0 for crossing in study.crossings} - {0})
        figures.append(("Culverts sized, by road class, for", f"{', '.join(map(figure, periods))} years"))
    if study.site.criteria:
        figures.append(("Fail a criterion", counted(lambda crossing: crossing.fails)))
    figures.append(("To check", counted(lambda crossing: crossing.attention and not crossing.is_unusable)))
    figures.append(("Not to be used", counted(lambda crossing: crossing.is_unusable)))
    return KeyFigures(figures)


def _plan(atlas: Atlas, is_shaded: bool) -> MapFigure:
    view = atlas.overview()
    legend = [
        ("basin", "Catchments"),
        *view.drawn(brought="Drained by ditch", doubt="In doubt"),
        *(("stream", "Streams"), ("road", "Road")),
        *(("a dot", "Crossing"), ("warn dot", "To check"), ("bad dot", "Not to be used")),
    ]
    remarks = [failing("✕") + " " + words for _, words in view.drawn(open="Stream without a crossing")]
    shade = "" if is_shaded else "No hillshade: the DEM was not at hand."
    return MapFigure(view, legend, joined([*remarks, shade]), links_crossings=True)
