"""The recording's stems, for muting a player in it. They are made when first needed."""

import shutil
import wave
from contextlib import ExitStack
from pathlib import Path

from mimt.runtime.progress import Progress
from mimt.separation import SeparationOptions
from mimt.separation.backing import plan_backing
from mimt.separation.choosing import choose_separator
from mimt.separation.saving import save_backing_track
from mimt.separation.streams import Passage, separating
from mimt.web.sound.playback_copy import as_pcm, read_passage

FOLDER = "stems"


def stem_files(song_folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted((song_folder / FOLDER).glob("*.wav"))}


def write_backing_track(upload: Path, without: str, path: Path, progress: Progress) -> None:
    """Like the stems, it comes from the best separator at hand, whichever found the notes."""
    plan = plan_backing([without], SeparationOptions())
    save_backing_track(Passage(upload), plan.choice.load(), plan.without, path, progress)


def write_stems(copy: Path, progress: Progress) -> list[str]:
    """Write stems that add up to the playback copy, and return their names."""
    choice = choose_separator(SeparationOptions())
    assert choice
    draft = copy.with_name(f".{FOLDER}")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    with wave.open(str(copy)) as file:
        rate, seconds = file.getframerate(), file.getnframes() / file.getframerate()
    mix, _ = read_passage(copy, 0, seconds)
    with (
        separating(Passage((mix[None], rate)), choice.load(), progress) as stems,
        ExitStack() as stack,
    ):
        files = [stack.enter_context(wave.open(f"{draft / n}.wav", "wb")) for n in stems.names]
        for each in files:
            each.setparams((1, 2, rate, 0, "NONE", ""))
        for block in stems.blocks:
            for each, samples in zip(files, block.mean(axis=1), strict=True):
                each.writeframes(as_pcm(samples))
    draft.rename(copy.with_name(FOLDER))
    return list(stems.names)
