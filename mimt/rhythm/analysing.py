"""Start on what needs only the audio, while the notes are being found."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial

from mimt.audio.recording import Recording
from mimt.rhythm.methods import uses_madmom
from mimt.rhythm.options import RhythmOptions
from mimt.rhythm.witnesses.gathering import AudioEvidence, analyse_audio
from mimt.rhythm.witnesses.madmom_curves import madmom_session
from mimt.runtime.background import in_background
from mimt.runtime.progress import Progress


def analysing_audio(
    recording: Recording, options: RhythmOptions
) -> AbstractContextManager[Callable[[Progress], AudioEvidence]]:
    """Start `analyse_audio` on another core."""
    if with_madmom := uses_madmom(options):
        # Its first use imports much, which two threads cannot safely do at once.
        madmom_session(options.device)
    return in_background(partial(analyse_audio, recording, options.device, with_madmom=with_madmom))
