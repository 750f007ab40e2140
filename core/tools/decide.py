"""`decide`: one decision, and an update."""

from ..catalog.messages import NewDecision
from ..catalog.revising import Decide
from ..study.deciding import crossing_number, decisions_after
from ..study.decisions import Decisions
from ..study.study import Study
from .job import Job
from .update_study import update_study


def run(job: Job[Decide]) -> None:
    options = job.options

    def decide(study: Study) -> Decisions:
        number = None if options.crossing is None else crossing_number(study, options.crossing)
        return decisions_after(
            study, NewDecision(number, options.field, options.value, options.note), options.take_back
        )

    update_study(job, decide=decide)
