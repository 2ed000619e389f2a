"""Find the songs in a rehearsal or a gig, between talk, tuning and applause. Private."""

from mimt.setlist.finding import Song, advice_to_split, find_setlist

__all__ = ["Song", "advice_to_split", "find_setlist"]
