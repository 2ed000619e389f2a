"""The tune of a lead sheet: the singer's part, or else the top of the part that leads."""

from dataclasses import replace
from statistics import fmean, median

from mimt.music.transcription import Transcription
from mimt.notation.editions.additions.lyrics import singer_of
from mimt.notation.score import Event, Head, Measure, Score, ScorePart, Staff, Voice
from mimt.notation.staves.measures import add_accidentals

# A voice leads if it sings in this share of the bars: fewer are shouts, or were misheard.
SUNG_SHARE = 0.15
# Of other parts the highest leads. These are worth so many semitones: to play in every bar, to
# play single notes, and to change pitch at every note.
PRESENCE, SINGLE_NOTES, MOTION = 24, 12, 12
# A tune around these pitches lies on the staff of a treble clef that sounds an octave lower.
TENOR_RANGE = (48, 64)


def leading_part(score: Score, transcription: Transcription) -> ScorePart | None:
    if singer := singer_of(score, transcription):
        return singer
    families = {part.name: part.family for part in transcription.parts}
    pitched = [part for part in score.parts if part.keys and _presence(part)]
    voices = [p for p in pitched if families.get(p.name) == "vocals" and _presence(p) >= SUNG_SHARE]
    others = [part for part in pitched if part.instrument.family != "bass"]
    return max(voices or others, key=_prominence, default=None)


def _presence(part: ScorePart) -> float:
    return fmean(any(e.heads for e in m.voices[0].events) for m in part.staves[0].measures)


def _prominence(part: ScorePart) -> float:
    events = (event for measure in part.staves[0].measures for event in measure.voices[0].events)
    struck = [event.heads for event in events if event.heads and not event.tied_from_last]
    tops = [heads[-1].pitch.midi - part.instrument.transposition for heads in struck]
    motion = fmean(a != b for a, b in zip(tops, [None, *tops], strict=False))
    single = fmean(len(heads) == 1 for heads in struck)
    return fmean(tops) + PRESENCE * _presence(part) + SINGLE_NOTES * single + MOTION * motion


def top_line(part: ScorePart) -> ScorePart:
    """Return the part as one voice of single notes, without the marks of its instrument."""

    def plain(event: Event) -> Event:
        playable = [head for head in event.heads if not head.small] or event.heads
        return replace(
            event,
            heads=tuple(Head(head.pitch, note=head.note) for head in playable[-1:]),
            graces=tuple(Head(head.pitch, head.accidental) for head in event.graces),
            signs=tuple(sign for sign in event.signs if sign in ("fermata", "trill")),
            hidden=False,
            dynamic=None,
            hairpin=None,
            pedal=None,
        )

    # Lead sheets are in the treble clef, also for a man's voice.
    is_low = any(measure.clef == "bass" for measure in part.staves[0].measures)
    tops = [event.heads[-1].pitch.midi for event in part.staves[0].events if event.heads]
    is_tenor = is_low and TENOR_RANGE[0] <= median(tops) <= TENOR_RANGE[1]
    measures = []
    for measure, key in zip(part.staves[0].measures, part.keys, strict=True):
        voices = add_accidentals([Voice(tuple(map(plain, measure.voices[0].events)))], key)
        measures.append(
            Measure(voices, "treble_8") if is_tenor else replace(measure, voices=voices)
        )
    return replace(part, staves=(Staff(tuple(measures)),), remark="")
