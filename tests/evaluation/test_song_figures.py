import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.evaluation.figures.songs import song_figures
from mimt.evaluation.labels import LabelledNote, Labels


def notes(family, *pairs):
    return tuple(LabelledNote(onset, onset + 0.1, pitch, family) for onset, pitch in pairs)


def timed(text, start=0):
    return tuple((start + i, start + i + 0.5, word) for i, word in enumerate(text.split()))


def test_one_wrong_note_spoils_its_bar():
    truth = Labels(
        notes=notes("bass", (0, 40), (1, 43), (2, 40), (3, 43), (4, 40)),
        annotated=("bass",),
        downbeats=(0, 2, 4, 6, 8),
    )
    heard = Labels(notes=notes("bass", (0.06, 40), (1, 43), (2, 40), (3, 55), (4, 40), (7, 40)))
    assert song_figures(truth, heard) == {"clean_bass": 0.5}


def test_a_tune_may_be_an_octave_off_and_late_as_a_whole():
    truth = Labels(tune=((0, 1, 0), (1, 2, 2), (2, 3, 4), (3, 4, 5)))
    heard = Labels(notes=notes("vocals", (0.18, 48), (1.18, 62), (2.18, 64), (3.18, 66)))
    assert song_figures(truth, heard) == {"tune": 0.75}


def test_words_count_by_their_errors_and_their_times():
    truth = Labels(words=timed("Rain on the café roof"))
    heard = Labels(words=(*timed("rain, in the CAFE"), (9, 10, "roof")))
    assert song_figures(truth, heard) == pytest.approx({"words": 0.8, "timed": 0.6})


@given(st.lists(st.sampled_from("abc"), min_size=1, max_size=9), st.data())
def test_each_word_left_out_is_one_error(words, data):
    kept = [word for word in words if data.draw(st.booleans())]
    figures = song_figures(*(Labels(words=timed(" ".join(side))) for side in (words, kept)))
    assert figures["words"] == pytest.approx(len(kept) / len(words))


@pytest.mark.parametrize(("labels", "figure"), [("ABAB", 1), ("AAAA", 0), ("ABCD", 0)])
def test_the_form_wants_a_refrain_under_one_label_of_its_own(labels, figure):
    refrain = "a b c d e f g h i"
    blocks = ("j k l m n o p q r", refrain, "s t u v w x y z zz", refrain)
    words = sum((timed(text, 30 * index) for index, text in enumerate(blocks)), ())
    truth = Labels(words=words, lines=tuple(range(0, 36, 3)))
    sections = tuple((30 * i, 30 * i + 30, label) for i, label in enumerate(labels))
    assert song_figures(truth, Labels(sections=sections))["form"] == figure


def test_riffs_are_alike_to_the_sixteenth():
    truth = Labels(
        tempo=120, downbeats=(0,), alike=((0, 1), (0, 2)), apart=((0, 3),), strokes=(0, 2)
    )
    heard = Labels(
        notes=notes("guitar", (0, 40), (0.01, 47), (2.03, 40), (2.04, 47), (4.1, 40), (6, 45))
    )
    assert song_figures(truth, heard) == pytest.approx({"riffs": 2 / 3, "strokes": 2 / 3})
