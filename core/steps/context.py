"""What a stage is given besides the study."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from enum import Enum

from ..catalog.model import Step
from ..catalog.study import StepOptions
from ..feedback import Feedback
from ..legacy.rules import rules_of
from ..rules import Rules
from ..study.crossing import Crossing
from ..study.study import Study
from .terrain.routed_site import RoutedSite


class Purpose(Enum):
    WHOLE_STUDY = "run or update"
    SINGLE_STEP = "one step on stored results"
    POINT = "a point that was clicked on the map"


@dataclass(frozen=True)
class Context:
    options: StepOptions
    wanted: frozenset[Step]
    purpose: Purpose
    feedback: Feedback
    open_files: ExitStack  # they are closed when the last stage has run
    measure: Callable[[Study], Study]  # gives other points their catchments, curve numbers and times
    # By number, the earlier results of the crossings for which nothing that this stage reads has changed.
    reusable: Mapping[int, Crossing] = field(default_factory=dict)
    routed: RoutedSite | None = None  # the terrain, if the caller has kept it

    @property
    def rules(self) -> Rules:
        return rules_of(self.options.hydrology)
