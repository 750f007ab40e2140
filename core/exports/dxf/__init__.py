"""The study as a CAD drawing: the plan in map coordinates, and below it a section through each culvert."""

from ezdxf.document import Drawing

from ...feedback import Feedback
from ...study.barrel_section import opening_of
from ...study.study import Study
from ..map_frame import MapFrame
from ..wording import Caveats
from .pen import new_drawing
from .plan import draw_plan
from .sections import draw_sections


def drawing(study: Study, frame: MapFrame, feedback: Feedback) -> Drawing:
    document = new_drawing(frame.unit_m)
    west, south, east, north = draw_plan(document, study, frame)
    draw_sections(document, study, frame.unit_m, complex(west, south))
    document.set_modelspace_vport(
        1.1 * max(north - south, (east - west) / 1.5), ((west + east) / 2, (south + north) / 2)
    )
    caveats = Caveats("The drawing")
    for crossing in study.crossings:
        if opening_of(crossing.culvert) is None:
            caveats.add(crossing, "only marks {}, where no culvert was sized.")
        elif crossing.id not in frame.barrels:
            caveats.add(crossing, "has no barrel in the plan at {}, where the stream's direction is not known.")
    caveats.tell(feedback)
    return document
