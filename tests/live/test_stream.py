import numpy as np
import pytest

import mimt
from mimt.audio.recording import Recording
from mimt.notes import detect_parts
from tests.synthesis import RATE, render, tune

PLAYED = tune((72, 76, 79, 77, 74, 71, 72, 67) * 2, step=0.31) + tune((48, 53, 55, 48), step=1.24)
SAMPLES = render(PLAYED, 5.5)


def streamed(samples, size):
    """Return each note with the seconds that had been fed when it came."""
    stream, told = mimt.NoteStream(RATE), []
    for end in range(size, len(samples) + size, size):
        told += [
            (n, end / RATE) for part in stream.feed(samples[end - size : end]) for n in part.notes
        ]
    return told + [(n, len(samples) / RATE) for part in stream.close() for n in part.notes]


def test_notes_come_within_a_second_and_match_the_files():
    told = streamed(SAMPLES, 512)
    assert all(0 < fed - note.onset <= 1 for note, fed in told)
    whole = [note for part in detect_parts(Recording(SAMPLES, RATE)) for note in part.notes]
    same = sum(
        any(a.pitch == b.pitch and abs(a.onset - b.onset) < 0.05 for b, _ in told) for a in whole
    )
    assert len(whole) >= len(PLAYED) - 2 and 2 * same / (len(whole) + len(told)) >= 0.95


def test_block_size_channels_and_number_type_do_not_matter():
    stereo = (SAMPLES[: 2 * RATE, None] * [32_000, 32_000]).astype(np.int16)
    one, other = (
        sorted((round(note.onset, 1), note.pitch) for note, _ in told)
        for told in (streamed(SAMPLES[: 2 * RATE], 37), streamed(stereo, 2 * RATE))
    )
    assert one == other and (0.5, 72) in one


@pytest.mark.parametrize("block", [[np.nan], ["loud"], np.zeros((2, 2, 2))])
def test_a_bad_block_is_refused(block):
    with pytest.raises(mimt.MimtError, match="a block must hold"):
        mimt.NoteStream(RATE).feed(block)
