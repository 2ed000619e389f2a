import io

import numpy as np
from PIL import Image, ImageColor

from mimt.export.piano_roll import COLOURS, to_png
from mimt.notation import notate
from tests.notation.composing import piece, play


def test_each_part_has_its_colour_its_height_and_its_time():
    parts = play("vocals", "C5:4 -:4"), play("bass", "-:4 E2:4"), play("drums", "38:1 " * 8)
    played = piece(*parts, title=r"$\frac{ 月")
    picture = np.array(Image.open(io.BytesIO(to_png(played, notate(played)))), float)
    shades = [0.85 * np.array(ImageColor.getrgb(colour)) + 0.15 * 255 for colour in COLOURS[:3]]
    singer, bass, drums = ((abs(picture - shade).max(axis=2) < 3).nonzero() for shade in shades)
    assert singer[0].max() < bass[0].min() and bass[0].max() < drums[0].min()
    assert singer[1].max() < bass[1].min()
    assert np.count_nonzero(np.diff(np.unique(drums[1])) > 1) == 7
