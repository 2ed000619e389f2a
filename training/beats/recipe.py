"""The settings of a BiLSTM's training run."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from training.loop import Schedule
from training.recipe import Recipe, Section, Source

Share = Annotated[float, Field(ge=0, le=1)]


class Music(Source):
    """MIDI or MusicXML. `weight` is its share of the draws, `piano` of those for piano alone."""

    weight: PositiveFloat = 1.0
    piano: Share = 0.2


class Mixes(Source):
    """Real music without labels. The middle `seconds` of each piece are used."""

    seconds: float = Field(default=40, ge=5)


class Studies(Section):
    count: NonNegativeInt = 0
    weight: NonNegativeFloat = 0.0


class Network(Section):
    width: int = Field(default=48, ge=2)
    hidden: PositiveInt = 64
    layers: PositiveInt = 2


class Rendering(Section):
    clips: NonNegativeInt = 0
    seconds: float = Field(default=20, ge=2)
    soundfonts: tuple[Source, ...] = ()


class Stage(Section):
    """The shares are of the examples that have sound; the rest have only notes."""

    schedule: Schedule
    seconds: float = Field(default=16, ge=2)
    rendered_share: Share = 0.0
    recorded_share: Share = 0.0
    agreed_share: Share = 0.0


class Bars(Section):
    """The band witness. Each recording is used `recording_uses` times among the performances."""

    schedule: Schedule = Schedule(steps=4000, batch_size=32)
    width: int = Field(default=96, ge=2, multiple_of=2)
    performances: PositiveInt = 14_000
    recording_uses: NonNegativeInt = 8


class CrossCheck(Section):
    """How many held-out performances the weights are fitted on, with sound and without."""

    rendered: NonNegativeInt = 110
    played: PositiveInt = 300


class BeatsRecipe(Recipe):
    """Each stage starts from the weights of the one before."""

    stages: tuple[Stage, ...] = Field(min_length=1)
    network: Network = Network()
    bars: Bars = Bars()
    cross_check: CrossCheck = CrossCheck()
    music: tuple[Music, ...] = ()
    studies: Studies = Studies()
    rendering: Rendering = Rendering()
    recordings: tuple[Source, ...] = ()
    mixes: tuple[Mixes, ...] = ()
    held_out_music: Share = 0.08
    held_out_recordings: Share = 0.35
    validation_pieces: PositiveInt = 150
