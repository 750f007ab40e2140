"""`cover-lookup`: a lookup to fill in, with the codes of the user's map."""

from collections.abc import Iterable

import pandas as pd

from ..catalog.curve_number import CoverLookup
from ..files.gis.class_maps import open_class_map
from ..files.tables.lookups import read_covers
from ..runoff.cover import GROUPS, CoverClass, tr55_classes
from .job import Job
from .outputs import write_table


def lookup_row(code: str, share: float, cover: CoverClass | None) -> dict[str, object]:
    row: dict[str, object] = {"code": code, "name": cover and cover.name, "share_pct": round(100 * share, 3)}
    if cover is None:
        return row
    named = cover.named_class
    row |= {"tr55_class": named and named.name, "runoff_c": cover.runoff_c, "manning_n": cover.manning_n}
    row |= {"kerby_n": cover.kerby_n, "c_class": None if named and named.c_class == cover.c_class else cover.c_class}
    # Numbers go before a class, so the class's own are left out: changing it must change them.
    return row if named and named.cn == cover.cn else row | dict(zip(GROUPS, cover.cn, strict=True))


def in_order(codes: Iterable[str]) -> list[str]:
    return sorted(codes, key=lambda code: (len(code), code) if code.isdecimal() else (99, code))


def run(job: Job[CoverLookup]) -> None:
    options = job.options
    covers = read_covers(options.cn_table, job.feedback) if options.cn_table else {}
    with open_class_map(
        options.landcover, options.landcover_field, "--landcover-field", "land-cover map", job.feedback
    ) as cover:
        shares = cover.shares()
    codes = in_order(shares)
    columns = ["code", "name", "share_pct", "tr55_class", *GROUPS, "c_class", "runoff_c", "manning_n", "kerby_n"]
    job.summary = pd.DataFrame([lookup_row(code, shares[code], covers.get(code)) for code in codes], columns=columns)
    write_table(job, "out", job.summary)
    classes = [(each.name, *each.cn, each.c_class, each.sheet_n, each.kerby_n) for each in tr55_classes().values()]
    write_table(job, "out_classes", pd.DataFrame(classes, columns=[*columns[3:9], *columns[10:]]))
