"""Which bars repeat, and the sections. Repeats pool their evidence. Private."""

from mimt.form.sections.finding import with_sections
from mimt.form.spectrogram import spectrogram_of
from mimt.form.voting.decoding import with_voting

__all__ = ["spectrogram_of", "with_sections", "with_voting"]
