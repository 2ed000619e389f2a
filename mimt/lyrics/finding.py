"""Give a transcription its words: from a sheet, by ear, or from a sheet timed by ear."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.lyrics.ear.hearing import Hearing, find_language, hear_words
from mimt.lyrics.ear.listener import Listener
from mimt.lyrics.ear.passages import passages
from mimt.lyrics.setting.drafts import DraftWord
from mimt.lyrics.setting.recutting import recut
from mimt.lyrics.setting.sections import named_sections
from mimt.lyrics.setting.sheets import set_sheet
from mimt.lyrics.setting.slots import Slots, slots_of
from mimt.lyrics.setting.tune import leading_part, singers, single_line
from mimt.lyrics.setting.underlay import finished
from mimt.lyrics.text.languages import guess_language, language_code
from mimt.lyrics.text.sheet import Sheet, parse_sheet, read_sheet
from mimt.lyrics.whisper.checkpoint import config_at_hand, find_checkpoint
from mimt.lyrics.whisper.model import Whisper
from mimt.music.transcription import Note, Transcription
from mimt.runtime.progress import Progress, no_progress

AUTO = "auto"
_STAGE = "lyrics"
# Warnings begin with this, so that new lyrics can take the old ones' away.
_WARNING = "lyrics: "


@dataclass(frozen=True, kw_only=True)
class LyricsOptions:
    """`lyrics` is "auto" or a sheet's path. A bad sheet is refused here, before any long work."""

    lyrics: str | Path | None = None
    language: str | None = None
    lyrics_model: str = "small"
    device: str = "cpu"
    sheet: Sheet | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        if self.language:
            object.__setattr__(self, "language", language_code(self.language))
        if self.lyrics and self.lyrics != AUTO:
            object.__setattr__(self, "sheet", read_sheet(Path(self.lyrics)))

    @property
    def model_files(self) -> list[Path]:
        """Empty until there is a model to hear with, so that a result without one is made again."""
        return [path] if self.lyrics and (path := config_at_hand(self.lyrics_model)) else []


def with_lyrics(
    transcription: Transcription,
    sound: Recording | None,
    options: LyricsOptions,
    progress: Progress = no_progress,
    *,
    start: float = 0.0,
) -> Transcription:
    """Add the words that the options ask for. `start` is the time of the sound's first sample."""
    if options.sheet:
        return _with_sheet(transcription, options.sheet, sound, options, progress, start)
    if not options.lyrics or (transcription.lyrics and not sound):
        return transcription
    if not sound:
        return _warned(transcription, "only a recording can be heard; give --lyrics a sheet")
    if not (tune := single_line(singers(transcription))):
        return _warned(transcription, "there is no vocal part to hear them in")
    slots = slots_of(tune, start)
    try:
        heard = _hear(tune, slots, sound, start, options, progress)
    except MimtError as error:
        return _warned(transcription, f"none are written: {error}")
    if not heard or not heard.is_sung:
        progress(_STAGE, 1)
        spoken = "the words that were heard are not on notes, as in speech or growling"
        cause = spoken if heard and heard.words else "no words were made out"
        return _warned(transcription, f"none are written: {cause}; a sheet can still be set")
    words = heard.polished()
    progress(_STAGE, 1)
    return _warned(_underlaid(transcription, tune, words, cut=True))


def with_sheet_text(
    transcription: Transcription,
    text: str,
    sound: Recording | None = None,
    options: LyricsOptions | None = None,
    progress: Progress = no_progress,
    *,
    start: float = 0.0,
) -> Transcription:
    """Set a pasted sheet. Without sound, words that the transcription has already time it."""
    sheet = parse_sheet(text)
    return _with_sheet(transcription, sheet, sound, options or LyricsOptions(), progress, start)


def _with_sheet(
    transcription: Transcription,
    sheet: Sheet,
    sound: Recording | None,
    options: LyricsOptions,
    progress: Progress,
    start: float,
) -> Transcription:
    parts, warnings = singers(transcription), []
    if not parts:
        if not (leading := leading_part(transcription)):
            return _warned(transcription, "there is no tune to set the sheet to")
        parts = [leading]
        warnings.append(f"there is no vocal part, so the sheet is set to the {leading.name} part")
    tune = single_line(parts)
    slots, heard, cause = slots_of(tune, start), None, "there is no recording to hear"
    if sound:
        try:
            heard = _hear(tune, slots, sound, start, options, progress)
            cause = "no words were made out in the singing"
        except MimtError as error:
            cause = str(error)
    written = guess_language(word for line in sheet for word in line.words)
    language = options.language or (heard.language if heard and heard.words else written)
    known = heard.words if heard else _drafts_of(transcription)
    setting = set_sheet(sheet, known, tune, slots, language, is_heard=bool(heard))
    words = setting.words
    if heard and not setting.is_rough:
        words = heard.timed(words)
    elif setting.is_rough and not (heard and heard.words):
        warnings.append(f"their timing is rough, from the tune's phrases alone: {cause}")
    progress(_STAGE, 1)
    result = _underlaid(transcription, tune, words, cut=bool(heard) and not setting.is_rough)
    sections = named_sections(result, setting.lines, result.lyrics)
    return _warned(replace(result, sections=sections), *warnings, *setting.warnings)


def _hear(
    tune: Sequence[Note],
    slots: Slots,
    sound: Recording,
    start: float,
    options: LyricsOptions,
    progress: Progress,
) -> Hearing | None:
    def report(first: float, last: float) -> Callable[[float], None]:
        return lambda done: progress(_STAGE, first + done * (last - first))

    if not (sung := passages(tune, start, start + sound.seconds)):
        return None
    checkpoint = find_checkpoint(options.lyrics_model, progress)
    progress(_STAGE, 0)
    listener = Listener(Whisper(checkpoint, options.device), sound, start)
    language = options.language or find_language(sung, listener, report(0, 0.4))
    if language not in listener.languages:
        raise MimtError(f"the model {options.lyrics_model} does not know the language {language}")
    words = hear_words(sung, listener, language, slots, report(0.4 * (not options.language), 0.9))
    return Hearing(listener, language, sung, slots, words)


def _drafts_of(transcription: Transcription) -> list[DraftWord]:
    return [
        DraftWord(word.text, word.line, (word.text,), onsets=(word.onset,))
        for word in transcription.lyrics
    ]


def _underlaid(
    transcription: Transcription, tune: Sequence[Note], words: list[DraftWord], *, cut: bool
) -> Transcription:
    lyrics, parts = finished(words, tune), transcription.parts
    if cut:
        parts = tuple(recut(p, tune, lyrics) if p.family == "vocals" else p for p in parts)
    return replace(transcription, lyrics=lyrics, parts=parts)


def _warned(transcription: Transcription, *warnings: str) -> Transcription:
    others = (warning for warning in transcription.warnings if not warning.startswith(_WARNING))
    return replace(transcription, warnings=(*others, *(_WARNING + line for line in warnings)))
