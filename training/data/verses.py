"""Lines of English words without a meaning, and tunes for them. Only their sounds matter."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from training.data.sounds import Label

_SMALL_WORDS = """
I you we me my your our a the and or of on in at to for with all no so oh now when will are is it
was were be am not down up out if but that this they he she her him one more how why who where can
""".split()  # noqa: SIM905
_LONG_WORDS = """
love alone away again only never ever always morning evening night light day time mind line fire
higher wire hour power flower rain window river mountain valley ocean island summer winter yellow
golden silver little lonely lovely really nearly early running falling calling burning turning
waiting walking talking singing dancing dreaming leaving living moving coming going flying crying
remember believe imagine tomorrow forever together another anyone everything nothing something
anymore memory melody holiday animal family enemy radio video telephone paper letter picture
station city street road home room door wall floor table garden money honey baby lady woman man
girl boy friend mother father brother sister children people heart hand eyes arms face smile voice
soul world sky star moon sun cloud storm snow wind wave shore stone sand ground sound town around
behind before below above inside outside between beyond without hold told cold old young long
strong wrong right bright dark deep sweet slow fast last lost found free real new blue red green
black white want need know feel hear see say stay play wait take make break shake give keep come
go run ride drive fall call roll rise shine lie try buy wonder follow carry worry hurry open broken
happy heavy easy crazy ready simple trouble middle shadow thunder magic music question answer
reason season change strange chance choice joy noise loud proud mouth truth youth breath stop just
think thank wish watch touch catch jump kiss miss laugh yeah whoa hey la na
""".split()  # noqa: SIM905
_SMALL_SHARE = 0.5
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 4, 5, 7, 9, 11), (0, 2, 4, 7, 9))
_EIGHTH_SECONDS = (0.16, 0.36)
# In eighths: a patter, a usual line and a ballad's.
_RHYTHMS = ((0.5, 1, 1, 1, 1, 1, 1.5), (1, 1, 1, 1, 2, 2, 3), (1, 2, 2, 2, 3, 4))
_SHORTEST, _SHORTEST_SLURRED = 0.13, 0.19  # seconds; a briefer slur is heard as a scoop
_STEPS = (-3, -2, -1, -1, -1, -1, 1, 1, 1, 2, 3, 4)


def line_of_words(rng: Generator) -> list[str]:
    are_small = rng.random(rng.integers(2, 8)) < _SMALL_SHARE
    return [str(rng.choice(_SMALL_WORDS if small else _LONG_WORDS)) for small in (*are_small, 0)]


def scale_around(centre: int, rng: Generator) -> list[int]:
    tonic, scale = rng.integers(12), _SCALES[rng.integers(len(_SCALES))]
    return [pitch for pitch in range(centre - 7, centre + 8) if (pitch - tonic) % 12 in scale]


def tune_for(syllables: int, scale: list[int], start: float, rng: Generator) -> list[list[Label]]:
    """Return the notes of each syllable, end to end from `start`. Most have one."""
    eighth, rhythm = rng.uniform(*_EIGHTH_SECONDS), _RHYTHMS[rng.integers(len(_RHYTHMS))]
    place, repeats = int(rng.integers(len(scale))), rng.uniform(0.15, 0.65)
    tune: list[list[Label]] = []
    for left in reversed(range(syllables)):
        count = 1 + (rng.random() < (0.05 if left else 0.25))
        eighths = rng.choice(rhythm if left else (1, 2, 3, 4, 6), count)
        lengths = eighth * eighths * np.exp(rng.normal(0, 0.1, count))
        edges = start + np.cumsum([0, *lengths.clip(_SHORTEST_SLURRED if count > 1 else _SHORTEST)])
        tune.append([])
        for onset, offset in pairwise(edges.tolist()):
            if tune[-1] or rng.random() > repeats:
                step = int(rng.choice(_STEPS))
                place += step if 0 <= place + step < len(scale) else -step
                place = int(np.clip(place, 0, len(scale) - 1))
            tune[-1].append((onset, offset, scale[place], "vocals"))
        start = float(edges[-1])
    return tune
