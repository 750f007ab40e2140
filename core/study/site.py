"""The results that belong to the whole road, and to no one crossing."""

from collections.abc import Sequence

from ..catalog.criteria import USED, CriteriaEntry
from ..catalog.crossings import (
    CUTS,
    GUIDE_LINES,
    OPEN_STREAMS,
    REACHES,
    ROADS,
    CutLine,
    GuideLine,
    OpenStream,
    Road,
    RoadReach,
)
from ..catalog.culverts import GRADE_LINES, GradeLines
from ..catalog.ditches import DITCHES, SAGS, Ditch, Sag
from ..catalog.drainage import BALANCE, LEVELS, ROADSIDE, ROADSIDE_PATHS, BalanceEntry, RoadLevels, StripPaths, Strips
from ..catalog.flows import DESIGN_RAIN, GAUGES, GaugedFlood, RainDepth
from ..catalog.records import Many, One, Record, Stored
from ..catalog.terrain import STREAMS, StreamLines


class Site(Record):
    """A layer that no step has made is not given. That differs from a layer that has no rows."""

    roads: Many[Road] = Many(ROADS)
    reaches: Many[RoadReach] = Many(REACHES)
    open_streams: Many[OpenStream] = Many(OPEN_STREAMS)
    cuts: Many[CutLine] = Many(CUTS)
    guides: Many[GuideLine] = Many(GUIDE_LINES)
    streams: One[StreamLines] = One(STREAMS)
    strips: One[Strips] = One(ROADSIDE)
    strip_paths: One[StripPaths] = One(ROADSIDE_PATHS)
    levels: One[RoadLevels] = One(LEVELS)
    balance: Many[BalanceEntry] = Many(BALANCE)
    design_rain: Many[RainDepth] = Many(DESIGN_RAIN)
    gauges: Many[GaugedFlood] = Many(GAUGES)
    ditches: Many[Ditch] = Many(DITCHES)
    sags: Many[Sag] = Many(SAGS)
    criteria: Many[CriteriaEntry] = Many(USED)
    grade_lines: One[GradeLines] = One(GRADE_LINES)


def stored_attributes(record: type[Record]) -> list[Stored]:
    """Lists the attributes that have layers of their own."""
    return [attribute for attribute in record.attributes.values() if isinstance(attribute, Stored)]


def rows_in(record: Record, attribute: Stored) -> Sequence[Record]:
    """Gives what the attribute holds as a sequence, whether it is declared as one or as many."""
    value = attribute.of(record)
    if isinstance(attribute, Many):
        return value
    return () if value is None else (value,)
