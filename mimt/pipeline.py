"""The order of the stages."""

import os
from collections import Counter
from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from mimt.audio import AudioSource, Recording, estimate_tuning, load_recording
from mimt.editing.chords import with_fixed_chords
from mimt.editing.named_parts import cast, with_lineup
from mimt.editing.pins import recounted
from mimt.editing.summary import with_edited_summary
from mimt.errors import MimtError, NoMusicError, blaming
from mimt.export import Exported, export, sparing
from mimt.expression import with_expression
from mimt.form import spectrogram_of, with_sections, with_voting
from mimt.harmony import AudioChroma, audio_chroma, find_harmony
from mimt.lyrics import with_lyrics
from mimt.midi_input import is_midi, read_midi
from mimt.music.signatures import Key
from mimt.music.timeline import cropped, shifted
from mimt.music.transcription import Transcription
from mimt.notation import Score, notate
from mimt.notes.detectors import Detection, choose_detector, detect, reads_masks, reads_stems
from mimt.notes.settings import Request
from mimt.options import Options
from mimt.rhythm import analysing_audio, find_rhythm, steer_rhythm, uses_madmom
from mimt.runtime.memory import release_freed_memory
from mimt.runtime.networks import check_device, close_models
from mimt.runtime.progress import Progress, no_progress
from mimt.separation.stems import stems_of
from mimt.separation.streams import Passage
from mimt.setlist import advice_to_split
from mimt.storage.checks import checked

# Beside a recording this long, memory matters, and opening the models again does not.
_LONG_SECONDS = 600


def transcribe(
    source: AudioSource,
    options: Options,
    progress: Progress = no_progress,
    *,
    save_stems_in: Path | None = None,
) -> Transcription:
    """Find what was played in audio, video or MIDI. An error's message names the source."""
    check_device(options.device)
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    with blaming(path or "the array"):
        progress("reading", 0)
        if path and is_midi(path):
            heard = _from_midi(path, options, progress)
        else:
            heard = _from_audio(source, options, progress, save_stems_in)
            release_freed_memory()
        title = (path.stem if path else "") if options.title is None else options.title
        return checked(replace(heard, title=title))


def _from_audio(
    source: AudioSource, options: Options, progress: Progress, save_stems_in: Path | None
) -> Transcription:
    recording = load_recording(source, start=options.start, end=options.end)
    if recording.is_silent:
        raise NoMusicError("it is silent, so there is nothing to write down")
    # The stages count from the first sample that they are given.
    start, rhythm = options.start or 0.0, options.rhythm
    for name, seconds in rhythm.stated_times:
        if not start <= seconds <= start + recording.seconds:
            raise MimtError(f"{name} at {seconds:g} s is outside the recording")
    with analysing_audio(recording, rhythm) as sound:
        heard, detection = _parts(source, recording, options, progress, save_stems_in)
        if recording.seconds > _LONG_SECONDS:
            close_models()
        release_freed_memory()
        heard = find_rhythm(heard, sound(progress), rhythm.counted_from(start), progress)
    release_freed_memory()
    if options.start is None or options.end is None:  # or else the user has picked the song
        heard = replace(heard, warnings=(*heard.warnings, *advice_to_split(recording)))
    draft, heard = heard.parts, _with_form(heard, detection, recording, options, progress)
    chroma = audio_chroma(
        recording, heard.tuning, with_madmom=uses_madmom(rhythm), device=options.device
    )
    heard = with_expression(_with_harmony(heard, options.key, progress, chroma), recording, draft)
    heard = shifted(heard, start)
    return with_lyrics(heard, recording, options.words, progress, start=start)


def _parts(
    source: AudioSource,
    recording: Recording,
    options: Options,
    progress: Progress,
    save_stems_in: Path | None,
) -> tuple[Transcription, Detection]:
    tuning = options.tuning or estimate_tuning(recording)
    progress("reading", 1)
    passage = Passage(source, options.start, options.end)
    detector = choose_detector(options.detector, options.device)
    are_read = partial(reads_stems, detector)
    stems = stems_of(
        passage,
        recording,
        options.separation,
        progress,
        save_stems_in,
        are_read=are_read,
        as_masks=reads_masks(detector, options.device),
    )
    request = Request(
        tuning=tuning,
        instruments=options.instruments,
        stems={} if stems is None else stems,
        settings=options.detectors,
        device=options.device,
        progress=progress,
        passage=passage,
    )
    detection = detect(detector, recording, request)
    parts = detection.parts
    if not any(part.notes for part in parts):
        raise NoMusicError("no notes were heard, so there is nothing to write down")
    unheard = {i.name for i in options.instruments} - {part.name for part in parts if part.notes}
    warnings = (
        *recording.warnings,
        *detection.warnings,
        *(f"no {name} was heard" for name in sorted(unheard)),
    )
    heard = Transcription(parts=parts, tuning=tuning, warnings=warnings)
    if stems is not None:
        warnings = tuple(dict.fromkeys((*warnings, *stems.warnings)))
        heard = replace(heard, separator=stems.name, warnings=warnings)
    return heard, detection


def _with_form(
    draft: Transcription,
    detection: Detection,
    recording: Recording,
    options: Options,
    progress: Progress,
) -> Transcription:
    progress("form", 0)
    spectrogram = spectrogram_of(recording, draft.tuning)
    # From the draft, in which every return of a section was heard on its own.
    found = with_sections(draft, spectrogram)
    if detection.activations and not options.literal:
        found = with_voting(found, detection.activations, spectrogram)
    progress("form", 1)
    return found


def _from_midi(path: Path, options: Options, progress: Progress) -> Transcription:
    played = read_midi(path)
    progress("reading", 1)
    played = with_sections(_with_grid(_passage(played, options), options, progress))
    # Last, so that the whole band has its say on the beats and the chords.
    played = with_lyrics(
        _with_harmony(played, options.key, progress), None, options.words, progress
    )
    return with_expression(with_lineup(played, options.instruments), None)


def revise(
    transcription: Transcription, options: Options, progress: Progress = no_progress
) -> Transcription:
    """Apply the user's edits and overrides to a transcription, without its audio."""
    stored = checked(transcription)
    passage = _passage(recounted(stored, with_edited_summary(stored)), options)
    revised = recounted(passage, _with_grid(passage, options, progress))
    # Chords that the user may have corrected stay, unless what they were found from has changed.
    if not revised.key or revised.downbeats != passage.downbeats:
        revised = with_fixed_chords(_with_harmony(revised, options.key, progress), passage)
    elif options.key:
        revised = replace(revised, key=str(options.key), mode=None, key_changes=())
    if options.title is not None:
        revised = replace(revised, title=options.title)
    if options.literal and revised.voted:
        too_late = "its repeats have corrected each other already; transcribe it with --literal"
        revised = replace(revised, warnings=(*revised.warnings, too_late))
    return checked(with_lyrics(revised, None, options.words, progress))


def engrave_again(
    stored: Transcription,
    folder: Path,
    options: Options,
    progress: Progress = no_progress,
    *,
    read_from: Path | None = None,
) -> tuple[Transcription, Exported]:
    """Revise a transcription, and write the parts that the user named. Return those too."""
    with blaming(read_from or "the transcription"):
        band, names = cast(revise(stored, options, progress), options.instruments)
        chosen = checked(replace(band, parts=tuple(p for p in band.parts if p.name in names)))
    return chosen, engrave(chosen, folder, options, progress, read_from=read_from, band=band)


def _passage(transcription: Transcription, options: Options) -> Transcription:
    passage = cropped(transcription, options.start, options.end)
    if not any(part.notes for part in passage.parts):
        where = "" if passage is transcription else " between the start and the end"
        raise NoMusicError(f"there are no notes{where}, so there is nothing to write down")
    return passage


def _with_grid(transcription: Transcription, options: Options, progress: Progress) -> Transcription:
    if transcription.beats:
        return steer_rhythm(transcription, options.rhythm)
    return find_rhythm(transcription, None, options.rhythm, progress)


def _with_harmony(
    transcription: Transcription,
    key: Key | None,
    progress: Progress,
    sound: AudioChroma | None = None,
) -> Transcription:
    """Find keys and chords. Keys that the transcription already states hold, unless overridden."""
    progress("harmony", 0)
    if key or not transcription.key:
        found = find_harmony(transcription, key=key, sound=sound)
    else:
        stated = Key.parse(transcription.key)
        found = replace(transcription, chords=find_harmony(transcription, key=stated).chords)
    progress("harmony", 1)
    return found


def engrave(
    transcription: Transcription,
    folder: Path,
    options: Options,
    progress: Progress = no_progress,
    *,
    read_from: Path | None = None,
    band: Transcription | None = None,
) -> Exported:
    """Write the transcription and its scores. The file that it was read from is never changed.

    If its parts are some of a `band`'s, they are written as in the band's own pages.
    """
    band, editions = band or transcription, options.edition
    if len(band.parts) > len(transcription.parts):
        editions = replace(editions, only=tuple(part.name for part in transcription.parts))
    with sparing(transcription, folder) if read_from is None else nullcontext():
        progress("notation", 0)
        score = notate(band, options.notation)
        progress("notation", 1)
        exported = export(
            band,
            score,
            folder,
            formats=options.formats,
            editions=editions,
            progress=progress,
            read_from=read_from,
        )
    warnings = (*_warnings_of(score, editions.only), *exported.warnings)
    return replace(exported, warnings=warnings, written_keys=_written_keys(score, editions.only))


def _warnings_of(score: Score, only: Collection[str] | None) -> list[str]:
    """Leave out what is said of a part whose pages this run does not write."""
    unwritten = tuple(f"{part.name}: " for part in score.parts if only and part.name not in only)
    return [warning for warning in score.warnings if not warning.startswith(unwritten)]


def _written_keys(score: Score, only: Collection[str] | None) -> dict[str, str]:
    concert = Counter(score.keys).most_common(1)[0][0]
    bar = score.keys.index(concert)
    keys = {"the score": str(concert)} if score.transpose else {}
    parts = (part for part in score.parts if part.keys and part.name in (only or [part.name]))
    return keys | {part.name: str(part.keys[bar]) for part in parts if part.keys[bar] != concert}
