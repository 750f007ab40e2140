"""How a running tool reports to whoever started it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .interrupts import stop_if_asked


@dataclass
class Feedback:
    on_progress: Callable[[float, str], None] | None = None
    on_warning: Callable[[str], None] | None = None
    warnings: list[str] = field(default_factory=list)
    on_note: Callable[[str], None] | None = None
    notes: list[str] = field(default_factory=list)
    on_commit: Callable[[], object] | None = None  # just before the outputs are replaced
    heard_before: frozenset[str] = frozenset()  # these warnings are recorded, but not repeated

    def progress(self, fraction: float, text: str) -> None:
        stop_if_asked()
        if self.on_progress:
            self.on_progress(fraction, text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            if self.on_warning and text not in self.heard_before:
                self.on_warning(text)

    def note(self, text: str) -> None:
        """How an input was understood, for the user to check at a glance."""
        if text not in self.notes:
            self.notes.append(text)
            if self.on_note:
                self.on_note(text)

    def part(self, start: float, end: float) -> "Feedback":
        """Feedback for a step whose 0 to 1 is `start` to `end` of this one."""
        return Feedback(
            lambda done, text: self.progress(start + done * (end - start), text), self.warn, on_note=self.note
        )
