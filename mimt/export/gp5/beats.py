"""A voice's events as Guitar Pro's beats, with their marks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import guitarpro as gp

from mimt.export.gp5.strings import Strung, sounding_pitch
from mimt.export.midi.ornaments import trill_step
from mimt.music.signatures import Key
from mimt.notation.editions.edition import PrintedPart
from mimt.notation.score import Event, Fret, Head

_DYNAMICS = ("ppp", "pp", "p", "mp", "mf", "f", "ff", "fff")
_HAIRPINS = {"crescendo": "cresc.", "diminuendo": "dim."}
# A bend is drawn over twelve steps in time and in quarter tones, and sized in fiftieths of a fret.
_BEND_STEPS, _BEND_RISEN_STEP, _BEND_SIZE = 12, 4, 50
_FAST = gp.Duration.thirtySecond


@dataclass
class VoiceWriter:
    """Writes one voice, bar by bar. `lost` counts what the format has no place for."""

    part: PrintedPart
    track: Strung
    lost: Counter[str]
    velocity: int = gp.Velocities.default
    last: Event | None = None
    last_notes: list[gp.Note] = field(default_factory=list)

    def write(self, voice: gp.Voice, events: Sequence[Event], key: Key) -> list[Event]:
        """Return the event of each beat."""
        written = list(self._in_known_tuplets(events))
        voice.beats = [self._beat(voice, event, key) for event in written]
        return written

    def _in_known_tuplets(self, events: Sequence[Event]) -> Iterator[Event]:
        """Fifteen in the time of eight become sixteen, of which the last is a rest."""
        for event in events:
            tuplet = event.tuplet
            if not tuplet or (tuplet.count, tuplet.in_time_of) in gp.Tuplet.supportedTuplets:
                yield event
                continue
            if tuplet.place == "start":
                start = event.onset
            yield replace(event, value=event.value / 2, tuplet=None)
            if tuplet.place == "stop":
                end = event.onset + event.duration
                unit = (end - start) / tuplet.in_time_of / 2
                yield from [Event(end, unit)] * (2 * tuplet.in_time_of - tuplet.count)
                self.lost["tuplets made even, as the format lacks them"] += 1

    def _beat(self, voice: gp.Voice, event: Event, key: Key) -> gp.Beat:
        beat = gp.Beat(voice, duration=_duration(event))
        if event.dynamic in _DYNAMICS:
            step = gp.Velocities.velocityIncrement
            self.velocity = gp.Velocities.minVelocity + step * _DYNAMICS.index(event.dynamic)
        beat.notes = [self._note(beat, event, h, h.fret, key) for h in event.heads if h.fret]
        beat.status = gp.BeatStatus.normal if beat.notes else gp.BeatStatus.rest
        self._add_grace(beat, event.graces)
        if "rolled" in event.signs:
            beat.effect.stroke = gp.BeatStroke(gp.BeatStrokeDirection.down, _FAST)
        # Guitar Pro 5 has no slur but the hammer-on's, and only words for the other signs.
        if self.last and self.last.slurred_to_next and not event.tied_from_last:
            for note in self.last_notes:
                note.effect.hammer |= any(note.string == each.string for each in beat.notes)
        if event.hairpin and not (self.last and self.last.hairpin == event.hairpin):
            add_text(beat, _HAIRPINS[event.hairpin])
        if event.pedal == "press":
            add_text(beat, "Ped.")
        elif not event.pedal and self.last and self.last.pedal:
            add_text(beat, "*")
        if "fermata" in event.signs:
            add_text(beat, "hold")
        self.last, self.last_notes = event, beat.notes
        return beat

    def _note(self, beat: gp.Beat, event: Event, head: Head, place: Fret, key: Key) -> gp.Note:
        kind = gp.NoteType.tie if event.tied_from_last else gp.NoteType.normal
        note = gp.Note(
            beat, value=place.fret, velocity=self.velocity, string=place.string, type=kind
        )
        note.effect = effect = gp.NoteEffect(
            accentuatedNote="accent" in event.signs,
            ghostNote=head.ghost,
            hammer=head.leads_on in ("hammer-on", "pull-off"),
            letRing="let-ring" in event.signs,
            palmMute="palm-mute" in event.signs,
            slides=[gp.SlideType.shiftSlideTo] * (head.leads_on == "slide"),
            staccato=event.staccato,
            vibrato="vibrato" in event.signs,
        )
        if head.bend > 0:
            way = ((0, 0), (_BEND_RISEN_STEP, 2 * head.bend), (_BEND_STEPS, 2 * head.bend))
            points = [gp.BendPoint(*point) for point in way]
            effect.bend = gp.BendEffect(gp.BendType.bend, _BEND_SIZE * head.bend, points)
        if "trill" in event.signs:
            upper = place.fret + trill_step(sounding_pitch(head, self.part), key)
            effect.trill = gp.TrillEffect(upper, gp.Duration(_FAST))
        if "roll" in event.signs:
            effect.tremoloPicking = gp.TremoloPickingEffect(gp.Duration(_FAST))
        return note

    def _add_grace(self, beat: gp.Beat, graces: Sequence[Head]) -> None:
        """A note can have one grace note, on its own string."""
        for grace in reversed(graces):
            pitch = sounding_pitch(grace, self.part) - self.track.capo
            frets = [(pitch - self.track.strings[note.string - 1], note) for note in beat.notes]
            free = [(fret, note) for fret, note in frets if fret >= 0 and not note.effect.grace]
            if not free:
                self.lost["grace notes that found no string"] += 1
                continue
            fret, note = min(free, key=lambda pair: abs(pair[0] - pair[1].value))
            note.effect.grace = gp.GraceEffect(_FAST, fret, velocity=self.velocity)


def _duration(event: Event) -> gp.Duration:
    is_dotted = event.value.numerator == 3
    plain = event.value * Fraction(2, 3) if is_dotted else event.value
    tuplet = gp.Tuplet(event.tuplet.count, event.tuplet.in_time_of) if event.tuplet else gp.Tuplet()
    return gp.Duration(plain.denominator, is_dotted, tuplet)


def add_text(beat: gp.Beat, text: str) -> None:
    beat.text = f"{beat.text} {text}" if beat.text else text
