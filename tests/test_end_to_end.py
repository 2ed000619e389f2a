"""From sound to paper, with the shipped models."""

import json
from pathlib import Path

import pypdf
import pytest

import mimt
from mimt import Note, Part, Transcription
from mimt.evaluation.figures.notes import note_figures
from mimt.evaluation.figures.rhythm import rhythm_figures
from mimt.evaluation.figures.songs import song_figures
from mimt.evaluation.labels import labels_of, read_labels
from tests.synthesis import render, wave_bytes, write_duet

BEAT_SECONDS = 0.5
# Each bar's bass note, chord and three notes of tune.
G_MAJOR, C_MAJOR, D_SEVENTH = (43, (59, 62)), (48, (60, 64)), (50, (57, 60))
WALTZ = [
    (*G_MAJOR, (79, 74, 71)), (*C_MAJOR, (76, 72, 76)), (*D_SEVENTH, (78, 74, 78)),
    (*G_MAJOR, (79, 71, 74)), (*C_MAJOR, (72, 76, 79)), (*G_MAJOR, (74, 71, 67)),
    (*D_SEVENTH, (69, 74, 78)), (*G_MAJOR, (79, 74, 67)),
] * 2  # fmt: skip


def waltz():
    for bar, (bass, chord, melody) in enumerate(WALTZ):
        for beat, top in enumerate(melody):
            onset = (1 + 3 * bar + beat) * BEAT_SECONDS
            yield Note(onset, onset + 0.45, top, 80 if beat else 100)
            for pitch in chord if beat else [bass]:
                yield Note(onset, onset + 0.4, pitch, 55 if beat else 110)


def text_of(pdf):
    """Without spaces, which a PDF only implies."""
    return "".join("".join(page.extract_text() for page in pypdf.PdfReader(pdf).pages).split())


def test_a_rendered_waltz_comes_back_as_one_part_in_three_four(cli):
    notes = tuple(waltz())
    Path("Little Waltz.wav").write_bytes(wave_bytes(render(notes, 26)))
    assert cli("transcribe", "Little Waltz.wav", "--instruments", "piano").returncode == 0

    result = mimt.load("out/Little Waltz/transcription.json")
    truth = labels_of(Transcription(parts=(Part("piano", "piano", notes),)))
    assert note_figures(truth, labels_of(result))["part"] >= 0.85
    assert (result.tempo, result.meter) == (pytest.approx(120, abs=2), "3/4")
    assert result.key == "G major"
    assert min(abs(downbeat - 6.5) for downbeat in result.downbeats) < 0.05
    text = text_of("out/Little Waltz/piano.pdf")
    assert "LittleWaltz" in text and "Piano" in text and f"={result.tempo:.0f}" in text


def test_the_example_band_gets_a_pdf_for_each_player(cli, examples):
    run = cli("transcribe", examples / "band.ogg")
    assert run.returncode == 0 and "warning" not in run.stderr

    result = mimt.load("out/band/transcription.json")
    assert (result.tempo, result.meter) == (pytest.approx(108, abs=2), "4/4")
    assert (result.key, result.tuning) == ("G major", pytest.approx(440, abs=3))
    assert {part.name for part in result.parts} == {"vocals", "guitar", "bass", "drums"}
    assert max(note.confidence for part in result.parts for note in part.notes) < 1
    for part in result.parts:
        text = text_of(f"out/band/{part.name}.pdf")
        assert "band" in text and part.name.title() in text
        assert part.name.title() in text_of("out/band/score.pdf")
        assert Path(f"out/band/{part.name}.ly").exists()
    truth, heard = read_labels(examples / "band.mid"), labels_of(result)
    figures = note_figures(truth, heard) | rhythm_figures(truth, heard)
    figures |= song_figures(truth, heard)
    bounds = {"onset": 0.65, "bass": 0.8, "guitar": 0.5, "drums": 0.7, "downbeats": 0.9}
    assert {name: figures[name] for name in bounds if figures[name] < bounds[name]} == {}

    evaluated = json.loads(cli("evaluate", examples, "--json").stdout)
    assert evaluated["sets"]["examples"]["mean"] == pytest.approx(figures)


def test_a_title_full_of_lilypond_syntax_is_printed_as_it_is(cli):
    title = 'Say "hi" \\bold #(exit 1) %{ <&>'
    cli("transcribe", write_duet(Path("a.mid")), "--title", title, "--instruments", "vocals")
    assert title.replace(" ", "") in text_of("out/a/vocals.pdf")


def test_a_name_in_any_script_names_the_folder_and_the_pdf(cli):
    run = cli("transcribe", write_duet(Path("曲 é.mid")), "--instruments", "vocals")
    assert mimt.load("out/曲 é/transcription.json").title == "曲 é"
    if "install a font" in run.stderr:
        pytest.skip("no installed font has Japanese letters")
    assert {"曲", "é"} <= set(text_of("out/曲 é/vocals.pdf"))  # each font's letters stand apart
