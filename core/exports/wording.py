"""Names and warnings, as every export words them."""

from collections import defaultdict

from ..feedback import Feedback
from ..study.crossing import Crossing

MOST_LETTERS, MOST_NAMED = 200, 30
NO_STORM = "leaves out {}, for lack of an area, curve number, Tc or storm."
NO_CULVERT = "leaves out {}, where no culvert was sized."
SCALED_FLOW = (
    "has the design storm at {}, where the flow was typed, or scaled for storage or to gauges. It will not give that "
    "flow."
)
OTHER_PERIOD = "has the study's design storm at {}, where the culvert was sized for another return period."


def one_line(text: str) -> str:
    """A user's text must not start a line of its own, nor outrun a program's line buffer."""
    return "".join(each if each.isprintable() or each == "\u200c" else " " for each in text)[:MOST_LETTERS]


def title_of(crossing: Crossing) -> str:
    return one_line(f"Crossing {crossing.id}" + (f" ({crossing.name})" if crossing.name else ""))


class Caveats:
    """What a format cannot hold: one warning for each cause, which names its crossings at `{}`."""

    def __init__(self, subject: str) -> None:
        self._subject = subject
        self._numbers: dict[str, list[str]] = defaultdict(list)

    def add(self, crossing: Crossing, words: str) -> None:
        self._numbers[words].append(f"{crossing.id} ({crossing.name})" if crossing.name else str(crossing.id))

    def tell(self, feedback: Feedback) -> None:
        for words, numbers in self._numbers.items():
            more = f" and {len(numbers) - MOST_NAMED} more" * (len(numbers) > MOST_NAMED)
            named = f"crossing{'s' * (len(numbers) > 1)} {', '.join(numbers[:MOST_NAMED])}{more}"
            feedback.warn(f"{self._subject} {words.replace('{}', named)}")
