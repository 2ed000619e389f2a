"""Make a correction to a song in the library, and remember which repeats could have it too."""

from dataclasses import dataclass
from itertools import chain

from mimt.editing.repeats import Correction
from mimt.music.transcription import Transcription
from mimt.storage.checks import checked
from mimt.web.library.history import Draft, History
from mimt.web.refusals import Refusal
from mimt.web.routes.edits import Edit, HistoryEdit, NoteEdit, SettingEdit
from mimt.web.screen.scores import Scores


@dataclass(frozen=True)
class _Run:
    """Changes of notes in the same bars, one after another, from `before` to a `revision`."""

    song_id: str
    revision: int
    before: Transcription
    correction: Correction


class Corrector:
    def __init__(self, history: History, scores: Scores) -> None:
        self._history, self._scores = history, scores
        self._run: _Run | None = None

    def correct(self, song_id: str, edit: Edit) -> Draft:
        history = self._history
        if isinstance(edit, HistoryEdit):
            return history.travel(song_id, edit.revision, -1 if edit.kind == "undo" else 1)
        if isinstance(edit, SettingEdit):
            return history.edit(song_id, edit.revision, edit.apply)
        stored = history.draft(song_id, edit.revision).transcription
        before = self._scores.pinned(stored)
        after = checked(edit.apply(before))
        draft = history.edit(song_id, edit.revision, lambda _: stored if after == before else after)
        if isinstance(edit, NoteEdit) and not edit.repeats and after != before:
            run, notes = (
                self._run_at(song_id, edit.revision),
                chain(*edit.remove.values(), *edit.add.values()),
            )
            if run and any(run.correction.touches(note) for note in notes):
                before = run.before
            correction = Correction(before, after)
            self._run = _Run(song_id, draft.revision, before, correction)
        return draft

    def repeats(self, song_id: str, revision: int) -> list[float]:
        """Return when the bars begin that were written like those which were just corrected."""
        if not (run := self._run_at(song_id, revision)):
            return []
        return [run.correction.places.start_of(each.again) for each in run.correction.repeats()]

    def correct_repeats(self, song_id: str, revision: int) -> Draft:
        """Those bars take the correction too, in the same step of the history."""
        self._history.draft(song_id, revision)
        if not (run := self._run_at(song_id, revision)):
            raise Refusal(422, "there is no correction to repeat")
        everywhere = checked(run.correction.everywhere())
        return self._history.edit(song_id, revision, lambda _: everywhere, amends=True)

    def _run_at(self, song_id: str, revision: int) -> _Run | None:
        run = self._run
        return run if run and (run.song_id, run.revision) == (song_id, revision) else None
