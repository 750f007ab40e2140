"""Answering the panel's requests, with what is kept in memory between them."""

from collections.abc import Callable
from pathlib import Path

import psutil

from ..catalog import messages
from ..catalog.crossings import RoadOptions
from ..catalog.curve_number import CoverOptions
from ..catalog.parameters import from_json
from ..errors import InputError
from ..feedback import Feedback
from ..terrain import reuse
from . import choices, revising
from .crossing_details import crossing_details
from .probing import Prober
from .reviewing import ReviewedStudy

MOST_KEPT_BYTES = 2 * 10**9


class PanelServer:
    def __init__(self) -> None:
        self._store = reuse.Store(min(MOST_KEPT_BYTES, psutil.virtual_memory().available // 4))
        self._reviewed: ReviewedStudy | None = None
        self._prober = Prober()

    def answer(
        self, folder: Path, request: messages.Request, feedback: Feedback, on_staging: Callable[[Path], None]
    ) -> object:
        try:
            with reuse.keeping(self._store):
                return self._answer(folder, request, feedback, on_staging)
        except MemoryError:
            raise InputError(f"{folder}: too large for the free memory. Close other programs.") from None

    def _answer(
        self, folder: Path, request: messages.Request, feedback: Feedback, on_staging: Callable[[Path], None]
    ) -> object:
        known = self._reviewed if self._reviewed and self._reviewed.folder == folder else None
        match request:
            case messages.Review():
                self._reviewed = ReviewedStudy(folder)
                return self._reviewed.overview()
            case messages.Watch():
                return not (known and known.is_current())
            case messages.ShowCrossing(number):
                return crossing_details(self._study_in(folder).study, number)
            case messages.ReadGround():
                self._prober.prepare(self._study_in(folder), feedback)
            case messages.Probe(x, y):
                return self._prober.probe(self._study_in(folder), x, y, feedback)
            case messages.Revise(change):
                self._reviewed = None
                return revising.revise(folder, change, known, feedback, on_staging)
            case messages.WriteReports():
                return revising.write_reports(self._study_in(folder), feedback, on_staging)
            case messages.ListAlignments(options):
                return choices.alignments(from_json(options[RoadOptions.road.name]))
            case messages.ListCodes(options):
                return choices.codes(
                    CoverOptions({name: from_json(value) for name, value in options.items()}), feedback
                )
            case messages.SaveLookup(name, rows):
                return choices.write_lookup(folder, name, rows, on_staging)
        return messages.Nothing()

    def _study_in(self, folder: Path) -> ReviewedStudy:
        if self._reviewed is None or self._reviewed.folder != folder:
            self._reviewed = ReviewedStudy(folder)
        return self._reviewed
