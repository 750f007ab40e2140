"""The tools that work on a study that exists."""

from .batch import STUDY_OPTIONS
from .common import RESULTS_FILE, STUDY, STUDY_FILE
from .decisions import DECIDABLE, REVIEWED
from .model import Tool
from .options import Options, choice, csv_out, study_folder, switch, text
from .records import Output
from .study import RUN


class InStudy(Options):
    study = study_folder("Study", f"The folder that holds {STUDY_FILE} and {RESULTS_FILE}.")


class ChangingStudy(InStudy):
    allow_remote = switch(
        "Allow remote addresses",
        "Read the study's inputs from addresses that you have not given on this computer. They are remembered.",
        advanced=True,
    )


class NameCrossings(ChangingStudy):
    pattern = text(
        "Pattern",
        "{n} is the crossing's place along the road, and {n:02} writes it with two digits. {station} and {road} work "
        "too. With {road}, each road starts again at 1.",
        default="C-{n:02}",
    )


class Update(ChangingStudy):
    unset = text("Options to unset", "Their names, separated by commas. They go back to their defaults.", advanced=True)


class Decide(ChangingStudy):
    crossing = text("Crossing", "Its number or its name. Leave it out to add one.")
    field = choice(
        "What to decide", "length_m is the barrel's. reviewed marks a flag as checked by you.", (*DECIDABLE, REVIEWED)
    ).needed()
    value = text(
        "Value",
        "A number; a size such as 2 x 1.2 m pipe or 3 x 2 m box; x y in the results' coordinate system; or the "
        "code of the flag that you reviewed.",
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
        "name-crossings",
        "Name the crossings",
        STUDY,
        "Name all crossings in order along each road, and update the study. Their crossing_id does not change.",
        NameCrossings,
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
