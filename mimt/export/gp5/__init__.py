"""Write Guitar Pro 5, which TuxGuitar and MuseScore also read."""

from mimt.export.gp5.song import fits_gp5, to_gp5

__all__ = ["fits_gp5", "to_gp5"]
