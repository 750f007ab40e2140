"""The codes of a soil map whose meaning is only usual."""

from collections.abc import Iterable

from ...catalog.parameters import Source
from ...feedback import Feedback
from ...runoff.cover import USUAL_DUAL_CODES


def warn_of_dual_codes(codes: Iterable[str], source: Source, feedback: Feedback) -> None:
    if not USUAL_DUAL_CODES.keys().isdisjoint(codes):
        feedback.warn(
            f"{source}: its codes 1 to 4 were taken as the soil groups A to D, and 5, 6 and 7 as A/D, B/D and C/D, "
            "as is usual. If its legend differs, give --soil-table."
        )
