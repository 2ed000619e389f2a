import numpy as np
import pytest
import soundfile

from tests.synthesis import piano_tone


@pytest.fixture(scope="session")
def nsynth(tmp_path_factory):
    """Three keyboards of our own making, laid out as an NSynth split."""
    folder = tmp_path_factory.mktemp("nsynth-valid")
    (folder / "audio").mkdir()
    (folder / "examples.json").write_text("{}")
    for instrument in range(3):
        for pitch in range(40, 90, 4):
            tone = np.tanh(piano_tone(pitch, 1.5, 16_000) * (0.3 + 0.4 * instrument))
            name = f"keyboard_acoustic_{instrument:03}-{pitch:03}-100.wav"
            soundfile.write(folder / "audio" / name, 0.5 * tone, 16_000)
    return folder
