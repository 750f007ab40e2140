"""What a set-up can be picked from: a design's alignments, and the codes in the maps."""

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ..catalog.curve_number import CoverOptions
from ..catalog.messages import Codes
from ..catalog.parameters import Source
from ..errors import present
from ..feedback import Feedback
from ..files.gis.class_maps import open_class_map
from ..files.landxml.alignments import alignment_names
from ..files.landxml.document import is_landxml
from ..files.roads.dxf import cad_layers
from ..files.staging import Staging
from ..files.tables.lookups import read_covers, read_soil_table
from ..files.tables.table import write_csv
from ..runoff.cover import soil_group, tr55_classes
from ..tools.cover_lookup import in_order, lookup_row


def alignments(road: Source | str) -> list[str]:
    source = road if isinstance(road, Source) else Source.parse(road)
    if is_landxml(source):
        return alignment_names(source)
    return cad_layers(source) if source.path.lower().endswith(".dxf") else []


def codes(options: CoverOptions, feedback: Feedback) -> Codes:
    """Starts a lookup for the land cover if that is given, or else for the soils. The present one's rows stay."""
    if options.landcover:
        covers = read_covers(options.cn_table, feedback) if options.cn_table else {}
        with open_class_map(
            options.landcover, options.landcover_field, "--landcover-field", "land-cover map", feedback
        ) as cover:
            shares = cover.shares()
        rows = [lookup_row(code, shares.get(code, 0), covers.get(code)) for code in in_order({*shares, *covers})]
        return Codes(rows, {named.name: list(named.cn) for named in tr55_classes().values()})
    groups = read_soil_table(options.soil_table, feedback) if options.soil_table else {}
    with open_class_map(present(options.soils), options.soil_field, "--soil-field", "soil map", feedback) as soils:
        shares = soils.shares()
    if not options.soil_table:
        groups = {code: group for code in shares if (group := _group_named(code))}
    rows = [
        {"code": code, "group": groups.get(code), "share_pct": round(100 * shares.get(code, 0), 3)}
        for code in in_order({*shares, *groups})
    ]
    return Codes(rows)


def _group_named(code: str) -> str | None:
    drained, undrained = soil_group(code, drained=True), soil_group(code, drained=False)
    return undrained if drained == undrained else f"{drained}/{undrained}"


def write_lookup(folder: Path, name: str, rows: list[dict[str, Any]], on_staging: Callable[[Path], None]) -> str:
    """It is always a new file: the old one may be the user's own, and Undo goes back to it."""
    path = folder / "lookups" / f"{name}-{secrets.token_hex(3)}.csv"
    staging = Staging(on_staging)
    try:
        staging.write(path, lambda staged: write_csv(staged, pd.DataFrame(rows)))
        staging.commit()
    finally:
        staging.close()
    return str(path)
