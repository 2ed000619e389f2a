"""The flags that several commands share. Each is named after its key in a config file."""

from pathlib import Path
from typing import Annotated, Any

import typer

_MUSIC, _METHODS, _PAGE, _RUN = "What is played", "Methods", "The page", "The run"
_STEMS = "Stems"


def _flag(panel: str, value: str, text: str) -> Any:
    return typer.Option(help=text, metavar=value, rich_help_panel=panel, show_default=False)


Instruments = Annotated[
    list[str] | None, _flag(_MUSIC, "NAMES", "Write only these parts, as in bass,guitar.")
]
Tempo = Annotated[
    float | None,
    _flag(_MUSIC, "BPM", "Count near this tempo; the bars still follow the players."),
]
Meter = Annotated[str | None, _flag(_MUSIC, "N/D", "The time signature, as in 6/8.")]
Key = Annotated[str | None, _flag(_MUSIC, "KEY", "The key, as in 'F# minor' or Bb.")]
Tuning = Annotated[float | None, _flag(_MUSIC, "HZ", "The pitch of A, as in 432.")]
Downbeat = Annotated[str | None, _flag(_MUSIC, "TIME", "A moment at which a bar begins.")]
Start = Annotated[str | None, _flag(_MUSIC, "TIME", "Begin here: seconds, or as in 1:30.")]
End = Annotated[str | None, _flag(_MUSIC, "TIME", "Stop here.")]

Separator = Annotated[
    str | None,
    _flag(_STEMS, "NAME", "auto, bundled, spleeter:5stems (or 4, 2), centre, none, or a file."),
]
Stems = Annotated[str | None, _flag(_STEMS, "DIR", "Your own stems or tracks of the recording.")]
SpleeterModels = Annotated[
    Path | None, _flag(_STEMS, "DIR", "Spleeter's pretrained_models folder, if you have one.")
]
SaveStems = Annotated[
    bool | None,
    typer.Option(
        "--save-stems/--no-save-stems",
        help="Write the stems too, as WAV.",
        rich_help_panel=_STEMS,
        show_default=False,
    ),
]

Detector = Annotated[
    str | None, _flag(_METHODS, "NAME", "The note detector: a name, a model or a calibration.")
]
Beats = Annotated[str | None, _flag(_METHODS, "NAME", "The beat tracker.")]
MeterMethod = Annotated[str | None, _flag(_METHODS, "NAME", "How the meter is found.")]
TempoMethod = Annotated[str | None, _flag(_METHODS, "NAME", "How the tempo is found.")]

Title = Annotated[str | None, _flag(_PAGE, "TEXT", "The title, if not the file's name.")]
Simplify = Annotated[int | None, _flag(_PAGE, "LEVEL", "Trade detail for easier reading.")]
Transpose = Annotated[int | None, _flag(_PAGE, "N", "Write N semitones higher, or -N lower.")]
Paper = Annotated[str | None, _flag(_PAGE, "SIZE", "a4 or letter.")]
GuitarTuning = Annotated[str | None, _flag(_PAGE, "NAME", "For the tablature, as in drop-d.")]
BassTuning = Annotated[str | None, _flag(_PAGE, "NAME", "For the tablature, as in five-string.")]
Capo = Annotated[int | None, _flag(_PAGE, "FRET", "The guitar's capo; 0 for none.")]
Formats = Annotated[list[str] | None, _flag(_PAGE, "NAMES", "Any of pdf,ly,musicxml,midi,png,txt.")]

Config = Annotated[Path | None, _flag(_RUN, "FILE", "Take these flags from a TOML file.")]
Device = Annotated[str | None, _flag(_RUN, "NAME", "Run the networks on the cpu, or with cuda.")]
Jobs = Annotated[int | None, _flag(_RUN, "N", "Work on N inputs at once.")]
Scheduler = Annotated[str | None, _flag(_RUN, "ADDRESS", "Work on this Dask cluster instead.")]
Force = Annotated[
    bool, typer.Option("--force", help="Redo what is finished and unchanged.", rich_help_panel=_RUN)
]
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="Show no progress or summary.", rich_help_panel=_RUN)
]
