from collections import Counter
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
from hypothesis import given

from mimt.notation import notate
from tests.notation.composing import events, written_notes
from tests.notation.strategies import marked_music, unruly_music


def staves_of(score):
    return [staff for part in score.parts for staff in part.staves]


@given(unruly_music | marked_music)
def test_every_bar_of_every_voice_adds_up(music):
    score = notate(*music)
    for staff in staves_of(score):
        for bar, measure in zip(score.bars, staff.measures, strict=True):
            for voice in filter(lambda voice: voice.events, measure.voices):
                ends = list(accumulate(event.duration for event in voice.events))
                assert [event.onset for event in voice.events] == [0, *ends[:-1]]
                assert ends[-1] == bar.length
                assert all(event.value.numerator in (1, 3) for event in voice.events)


@given(unruly_music)
def test_no_note_is_lost_or_changes_pitch(music):
    played, options = music
    score = notate(played, replace(options, simplify=0))
    for part in played.parts:
        written = next(each for each in score.parts if each.name == part.name)
        shift = 0 if part.family == "drums" else options.transpose
        heads = [(position, pitch - shift) for position, pitch in written_notes(score, written)]
        if any(w.startswith(f"{part.name}: ") and "octave" in w for w in score.warnings):
            heads = [(position, pitch % 12) for position, pitch in heads]
            part = replace(part, notes=[replace(n, pitch=n.pitch % 12) for n in part.notes])
        assert not Counter(pitch for _, pitch in heads) - Counter(n.pitch for n in part.notes)
        # Twins may share a head, so every note must have one within a beat of where it was played.
        beat = max(bar.meter.beat_length for bar in score.bars)
        onsets, known = [note.onset for note in part.notes], score.timeline
        places = np.interp(onsets, known.seconds, np.array(known.positions, float))
        for note, place in zip(part.notes, places, strict=True):
            assert any(pitch == note.pitch and abs(at - place) <= 1.5 * beat for at, pitch in heads)
        twins = sum(
            a.pitch == b.pitch and abs(x - y) <= 2 * beat
            for (a, x), (b, y) in pairwise(
                sorted(zip(part.notes, places, strict=True), key=lambda n: (n[0].pitch, n[1]))
            )
        )
        assert len(heads) >= len(part.notes) - twins


@given(unruly_music | marked_music)
def test_ties_join_the_same_notes_and_brackets_close(music):
    for staff in staves_of(notate(*music)):
        for number in range(len(staff.measures[0].voices)):
            line = [event for bar in staff.measures for event in bar.voices[number].events]
            assert not any(event.tied_to_next for event in line[-1:])
            for last, this in pairwise(line):
                assert last.tied_to_next == this.tied_from_last
                if last.tied_to_next:
                    assert [h.pitch for h in last.heads] == [h.pitch for h in this.heads]
            for roles in ([e.tuplet and e.tuplet.place for e in line], [e.beam for e in line]):
                ends = [role for role in roles if role in ("start", "stop")]
                assert ends == ["start", "stop"] * (len(ends) // 2)


@given(unruly_music)
def test_tablature_can_be_played_and_gives_the_notes_above_it(music):
    for staff in filter(lambda staff: staff.tuning, staves_of(notate(*music))):
        for event in filter(lambda event: event.heads, events(staff)):
            assert len({head.fret.string for head in event.heads}) == len(event.heads)
            stopped = [head.fret.fret for head in event.heads if head.fret.fret] or [0]
            assert max(stopped) - min(stopped) <= 4
            for head in event.heads:
                string = staff.tuning.strings[-head.fret.string]
                assert 0 <= head.fret.fret <= 24
                assert string.midi + staff.tuning.capo + head.fret.fret == head.pitch.midi


@given(marked_music)
def test_links_and_slurs_lead_to_the_next_notes(music):
    for staff in staves_of(notate(*music)):
        for number in range(len(staff.measures[0].voices)):
            line = [event for bar in staff.measures for event in bar.voices[number].events]
            for last, this in pairwise(line):
                leading = {head.leads_on for head in last.heads} - {None}
                assert leading == {head.reached_by for head in this.heads} - {None}
                assert not last.slurred_to_next or this.heads
