"""What a detector's ONNX file takes and gives: the agreement between training and mimt.

It takes these of one block, each with a batch axis first. Format 1 takes only the first.

    volumes            `envelopes`, as (view, row, frame)
    treble             `treble_volumes`, as (view, band, frame); -1 where there is none
    shares             each stem's share of the volumes, as (stem, row, frame); 0 without stems

It gives:

    onsets, sustains   logits as (group, pitch, frame)
    drums              (step, drum, [logit of a hit, logit of its other sound, loudness])
    places             (candidate, [pitch index, frame]): the strongest peaks of the onset map
    verdicts           (candidate, the VERDICT columns)
"""

from mimt.music.transcription import Family

MODEL_KIND = "detector"
MODEL_FORMATS = (1, 2)
INPUTS = ("volumes", "treble", "shares")

BLOCK_FRAMES = 128  # four seconds: a few bars, enough to tell the instruments apart

# The onset and sustain maps have a head for each of these, and a last one for any instrument.
GROUPS = ("vocals", "piano", "guitar", "bass", "other")
VOCALS = GROUPS.index("vocals")
# Each candidate note is then given a probability for each of these.
FAMILIES: tuple[Family, ...] = (
    "vocals", "piano", "guitar", "bass",
    "strings", "brass", "reed", "flute", "organ", "mallet", "synth",
)  # fmt: skip

CANDIDATES = 160  # in a block: 40 a second, as in brisk strumming
# The logit of being a note, its delay in frames, its loudness, and then each family's logit.
VERDICT_REAL, VERDICT_DELAY, VERDICT_LOUDNESS, VERDICT_FAMILIES = range(4)
OUTPUTS = ("onsets", "sustains", "drums", "places", "verdicts")

# A head for each drum, which also chooses between its plain and its other sound.
DRUMS = {
    "kick": (36, 36),
    "snare": (38, 37),  # side stick
    "hi-hat": (42, 46),  # open
    "tom": (43, 48),  # high
    "cymbal": (49, 51),  # ride
}
DRUM_STEPS_PER_FRAME = 2  # a roll is faster than any pitched part

# The network gives loudness as (dB above the block's RMS - offset) / scale.
LOUDNESS_OFFSET_DB, LOUDNESS_SCALE_DB = -10.0, 10.0


def group_of(family: str) -> int:
    """Return the index in `GROUPS` of a pitched family."""
    return GROUPS.index(family if family in GROUPS else "other")
