"""Many studies in one go."""

from .common import CROSSINGS_OUTPUT, STUDY
from .model import Tool
from .options import Options, field_of, integer, source, text
from .parameters import Kind
from .records import Output
from .study import Run, StudyOptions

MERGED_FILE, STATUS_FILE = "batch.gpkg", "status.csv"
# What a row of the table may set, and the batch may give for every row.
STUDY_OPTIONS = tuple(each.but(required=False) for each in StudyOptions.parameters().values())


class Batch(Options):
    studies = source(
        "Table of studies",
        "One study a row, with columns named as the options (dem, road, min_area_ha) and an optional column name. "
        "Paths are relative to the table. Give this or a field to split the road by.",
        Kind.TABLE,
    )
    split_field = field_of(
        "Split the road by",
        "One study for each value of this field. The other roads act as barriers, so all see the same terrain.",
        "road",
    )
    workers = integer(
        "Workers",
        "How many studies run at once on this computer. By default as many as its cores and free memory allow. 0 runs "
        "them one after another, without Dask.",
        minimum=0,
        maximum=256,
        advanced=True,
    )
    scheduler = text(
        "Dask scheduler",
        "The address of a running scheduler on a trusted network, as tcp://HOST:8786. Its workers need this version "
        "of CrossDrain, and must see the inputs and the output folder under the same paths.",
        advanced=True,
    )
    out = Run.out


TOOL = Tool(
    "batch",
    "Run many studies",
    STUDY,
    "Run a study for each row of a table, or for each road of a layer. The options of a single study are the defaults "
    "for all. A study that fails does not stop the rest, and running again redoes only what failed or changed. Each "
    f"study gets a subfolder; {MERGED_FILE} holds all crossings, and {STATUS_FILE} says how each study went.",
    Batch,
    (CROSSINGS_OUTPUT, Output("status", "Status of the studies", "table")),
    hands_on=STUDY_OPTIONS,
)
