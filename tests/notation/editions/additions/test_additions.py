from dataclasses import replace
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.music.instruments import INSTRUMENTS
from mimt.music.transcription import Chord, Word
from tests.notation.composing import piece, play
from tests.notation.editions.songs import at, bars_of, chords_of, documents, sections_of, sung

G, C = "G2+B2+D3+G3+B3+G4", "C3+E3+G3+C4+E4"


def symbols(edition):
    found = edition.parts[0].symbols
    return [(edition.bars[s.bar].number, str(s.root or "N.C.")) for s in found]


def test_the_bass_has_a_symbol_where_the_harmony_changes_or_ends():
    played = piece(play("bass", bars_of("abcdef")), chords=chords_of([0, 0, 7, None, None, 7]))
    assert symbols(documents(played)["bass"]) == [(1, "C"), (3, "G"), (4, "N.C."), (6, "G")]


def test_a_chord_is_restated_after_a_rest_and_at_a_mark():
    played = piece(
        play("bass", bars_of("a--bcd")), chords=chords_of([0] * 6), sections=sections_of("A5 B1")
    )
    assert symbols(documents(played)["bass"]) == [(1, "C"), (4, "C"), (6, "C")]


def test_chords_move_with_the_part_and_the_page_says_so():
    played = piece(play("vocals", "E4:4"), chords=chords_of([0]), key="C major")
    notation = {"transpose": 2, "part_as": (("vocals", INSTRUMENTS["alto-sax"]),), "simplify": 1}
    part = documents(played, notation)["vocals"]
    assert symbols(part) == [(1, "B")]
    assert part.remarks[-2:] == ("Transposed up 2 semitones", "Simplified (level 1)")


def test_a_beginner_gets_two_of_the_keys_triads_to_a_bar():
    kinds = [(2, "sus4"), (0, "maj7"), (7, "7"), (9, "5")]
    chords = tuple(Chord(at(n / 4), at((n + 1) / 4), *kind) for n, kind in enumerate(kinds))
    played = piece(play("vocals", "D4:4"), chords=chords, key="C major")
    found = documents(played, {"simplify": 3})["vocals"].parts[0].symbols
    assert [(str(s.root), s.quality) for s in found] == [("D", "min"), ("G", "maj")]


def test_syllables_get_their_notes_hyphens_extenders_and_slurs():
    singer = play("vocals", "C4:1 D4:1 E4:1 F4:1 G4:2 -:2")
    played = piece(singer, play("bass", bars_of("ab")), lyrics=sung(singer, "ri-ver _ _ road"))
    made = documents(played)
    for name in ("vocals", "score", "lead-sheet"):
        part = made[name].parts[0]
        assert [(w.bar, 4 * w.onset, w.text, w.syllabic, w.held_to) for w in part.lyrics] == [
            (0, 0, "ri", "begin", None),
            (0, 1, "ver", "end", (0, Fraction(3, 4))),
            (1, 0, "road", "single", None),
        ]
        events = part.staves[0].measures[0].voices[0].events
        assert [event.slurred_to_next for event in events] == [False, True, True, False]
    assert not made["bass"].parts[0].lyrics


@settings(max_examples=25)
@given(st.lists(st.floats(at(0), at(6) - 0.01), min_size=1, max_size=40))
def test_no_word_is_lost_or_out_of_order_wherever_it_is_sung(times):
    words = tuple(Word(time, time + 0.1, f"w{n}") for n, time in enumerate(sorted(times)))
    played = piece(play("vocals", "C4:2 D4:6 -:12 E4:4"), lyrics=words)
    (part,) = documents(played, editions=("parts",), repeats=False)["vocals"].parts
    assert " ".join(lyric.text for lyric in part.lyrics) == " ".join(word.text for word in words)
    places = [(lyric.bar, lyric.onset) for lyric in part.lyrics]
    assert places == sorted(set(places))
    for bar, onset in places:
        assert onset in [event.onset for event in part.staves[0].measures[bar].voices[0].events]


def test_a_long_rest_ends_with_a_cue_in_the_players_own_key():
    flute = play("flute", "C5:4 " * 9 + "C5:1 E5:1 G5:1 F5:1 C5:4")
    played = piece(flute, play("trumpet", "-:40 C5:4"), play("bass", "-:12 C2:4"), key="C major")
    made = documents(played)
    (trumpet,) = made["trumpet"].parts
    (cue,) = trumpet.cues
    assert (cue.bar, cue.label, trumpet.shorthand[0].bars) == (9, "Flute", range(9))
    assert [(e.heads[0].pitch.step, e.heads[0].pitch.alter) for e in cue.voice.events] == [
        ("D", 0), ("F", 1), ("A", 0), ("G", 0)
    ]  # fmt: skip
    assert not made["bass"].parts[0].cues


def test_a_strum_is_slashes_with_its_grips_and_a_riff_is_not():
    guitar = play("guitar", f"{G}:1 " * 4 + f"{C}:1 " * 4 + "G2:1 B2:1 D3:1 G2+D3:1")
    played = piece(guitar, chords=chords_of([7, 0, 7]))
    (part,) = documents(played, {"capo": 0})["guitar"].parts
    assert part.slashes == ("rhythm", "rhythm", None)
    assert [diagram.frets for diagram in part.diagrams] == [
        (3, 2, 0, 0, 0, 3),
        (None, 3, 2, 0, 1, 0),
    ]
    misnamed = replace(played, chords=chords_of([2, 2, 2]))
    assert not documents(misnamed)["guitar"].parts[0].slashes


def test_tablature_alone_has_the_rests_and_notes_alone_no_tablature():
    played = piece(play("bass", "C2:1 -:1 E2:2"))
    (tab,) = documents(played, staves="tab")["bass"].parts[0].staves
    events = tab.measures[0].voices[0].events
    assert tab.tuning and [(bool(e.heads), e.hidden) for e in events][:2] == [
        (True, False),
        (False, False),
    ]
    (notes,) = documents(played, staves="notes")["bass"].parts[0].staves
    assert not notes.tuning
