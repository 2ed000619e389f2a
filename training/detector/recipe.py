"""The settings of a detector's recipe."""

import hashlib
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, field_validator

from mimt.storage.files import read_bytes
from training.loop import Schedule
from training.mixes.styles import STYLES
from training.recipe import Recipe, Section, Source


class Music(Source):
    """Recordings without labels. The middle `seconds` of each are used."""

    is_instrumental: bool = False
    seconds: PositiveFloat = 240

    def middle_of(self, audio: NDArray[np.float32], sample_rate: int) -> NDArray[np.float32]:
        length = round(self.seconds * sample_rate)
        return audio[max(0, len(audio) - length) // 2 :][:length]

    def cache_key(self, teacher: Path, *helpers: object) -> str:
        """What a teacher makes of this music is kept until either changes."""
        settings = repr((self.is_instrumental, self.seconds, *helpers)).encode()
        return hashlib.sha256(read_bytes(teacher) + settings).hexdigest()[:8]


class Sources(Section):
    nsynth: tuple[Source, ...] = ()
    samples: tuple[Source, ...] = ()
    soundfonts: tuple[Source, ...] = ()
    hydrogen: tuple[Source, ...] = ()
    impulses: tuple[Source, ...] = ()
    singing: tuple[Source, ...] = ()
    speakers: tuple[Source, ...] = ()
    recordings: tuple[Source, ...] = ()
    music: tuple[Music, ...] = ()
    midi: tuple[Source, ...] = ()


class Shape(Section):
    """Widths of the network: for each pitch and frame, for each frame, and for each note."""

    cell_width: PositiveInt = 40
    cell_hidden: PositiveInt = 64
    # One block for each entry, which looks that many frames back and ahead.
    early_reaches: list[PositiveInt] = Field(default=[1, 2], min_length=1)
    late_reaches: list[PositiveInt] = Field(default=[4, 8, 1], min_length=1)
    frame_width: int = Field(default=128, gt=0, multiple_of=8)
    frame_layers: PositiveInt = 2
    drum_reaches: list[PositiveInt] = Field(default=[2, 4, 8, 1], min_length=1)
    note_width: int = Field(default=128, gt=0, multiple_of=8)
    note_layers: PositiveInt = 3
    # What it is given beside the mix below 8 kHz.
    hears: frozenset[Literal["treble", "stems"]] = frozenset()


class Validation(Section):
    """`held_out` has patterns for instruments and singers; with none, every tenth is held out."""

    held_out: tuple[str, ...] = ()
    pieces: PositiveInt = 60


class DetectorRecipe(Recipe):
    sources: Sources
    schedule: Schedule
    network: Shape = Shape()
    validation: Validation = Validation()
    # With "drums", only the drum head learns, and the pitched notes stay as `--init` hears them.
    trains: Literal["everything", "drums"] = "everything"
    blank_stems: bool = False  # a control: its inputs for stems never hold any
    styles: dict[str, NonNegativeFloat] = Field(default_factory=dict)  # shares, as in `STYLES`

    @field_validator("styles")
    @classmethod
    def _are_known(cls, styles: dict[str, float]) -> dict[str, float]:
        shares = {style.__name__: share for style, share in STYLES.items()}
        if not styles.keys() <= shares.keys() or not any((shares | styles).values()):
            raise ValueError(f"give some of {', '.join(shares)} a share")
        return styles
