"""The tools that work on a study that exists."""

from .batch import STUDY_OPTIONS
from .common import RESULTS_FILE, STUDY, STUDY_FILE
from .decisions import DECIDABLE
from .model import Tool
from .options import Options, choice, csv_out, study_folder, switch, text
from .records import Output
from .study import RUN


class InStudy(Options):
    study = study_folder("Study", f"The folder that holds {STUDY_FILE} and {RESULTS_FILE}.")


class Update(InStudy):
    unset = text("Options to unset", "Their names, separated by commas. They go back to their defaults.", advanced=True)


class Decide(InStudy):
    crossing = text("Crossing", "Its number or its name. Leave it out to add one.")
    field = choice("What to decide", "length_m is the barrel's.", tuple(DECIDABLE)).needed()
    value = text(
        "Value", "A number; a size such as 2 x 1.2 m pipe or 3 x 2 m box; or x y in the results' coordinate system."
    )
    note = text("Note", "Your reason, for the report.")
    take_back = switch("Take the decision back", "The computed value returns.")


class Compare(InStudy):
    with_ = study_folder("Compare with", "Another study's folder, or any results file.")
    out = csv_out("Differences", "One row for each value that differs.")


TOOLS = (
    Tool(
        "update",
        "Update a study",
        STUDY,
        "Bring a study up to date with your edits, its inputs and any options given here. Values typed into its "
        "crossings and culverts, and crossings that you added, moved or deleted, become decisions and last. Options "
        "given are saved, and those left out are as in the study.",
        Update,
        RUN.outputs,
        hands_on=STUDY_OPTIONS,
    ),
    Tool(
        "decide",
        "Make a decision",
        STUDY,
        "Overrule one value, or add, move or remove a crossing, and update the study. It does what typing into the "
        "layers does, and takes a note.",
        Decide,
        RUN.outputs,
    ),
    Tool(
        "compare",
        "Compare two studies",
        STUDY,
        "List what differs between two studies, crossing by crossing. Crossings are matched by their streams, so the "
        "alignments may differ.",
        Compare,
        (Output("differences", "Differences", "table"),),
    ),
)
