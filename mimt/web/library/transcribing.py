"""What a worker process does with an upload."""

import traceback
from pathlib import Path

from mimt import api
from mimt.errors import MimtError
from mimt.midi_input import is_midi
from mimt.music.transcription import Transcription
from mimt.options import OPTIONS
from mimt.runtime.progress import Progress
from mimt.web.library.songs import RECORDING, UPLOAD, Song
from mimt.web.sound.playback_copy import check_length, write_playback_copy


def transcribe_upload(song: Song, folder: Path, progress: Progress) -> Transcription | str:
    """Return the transcription, or the reason why there is none."""
    upload = folder / UPLOAD
    try:
        progress("reading", 0)
        if not is_midi(upload):
            write_playback_copy(upload, folder / RECORDING)
        chosen = {name: v for name, v in song.options.items() if OPTIONS[name].step != "write"}
        heard = api.transcribe(upload, progress=progress, **{"title": song.title, **chosen})
        check_length(max(note.onset for part in heard.parts for note in part.notes))
    except MimtError as error:
        return str(error).replace(f"{upload}: ", "")
    except Exception as error:
        traceback.print_exc()
        return f"mimt ran into a fault of its own ({type(error).__name__}); see its terminal"
    return heard
