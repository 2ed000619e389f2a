"""Set a sheet by the tune's phrases alone, when nothing was heard."""

from collections.abc import Sequence
from itertools import groupby

from mimt.lyrics.setting.drafts import count_syllables, drafted
from mimt.lyrics.setting.fitting import fitted
from mimt.lyrics.setting.slots import Slots
from mimt.lyrics.text.markup import is_refrain
from mimt.lyrics.text.sheet import Line, Sheet, numbered

# The detector finds 1.0 to 1.5 notes for each syllable. With more to spare, words are missing.
_NOTES_PER_SYLLABLE = 1.3
_MOST_RETURNS, _MOST_STANZAS = 6, 20


def with_refrains(sheet: Sheet, slots: Slots, language: str | None) -> Sheet:
    """Bring back a chorus that the sheet gives once, wherever the tune has notes to spare."""
    stanzas = [list(lines) for _, lines in groupby(sheet, lambda line: line.stanza)]
    refrains = [stanza for stanza in stanzas if is_refrain(stanza[0].heading)]
    if len(refrains) != 1 or len(stanzas) > _MOST_STANZAS or sheet[0].time is not None:
        return sheet
    refrain, notes = refrains[0], (slots.lengths > 0).sum()

    def joined(order: Sequence[list[Line]]) -> list[Line]:
        return [line for stanza in order for line in stanza]

    def cost(order: Sequence[list[Line]]) -> float:
        return fitted(drafted(joined(order), language), slots)[1]

    for _ in range(_MOST_RETURNS):
        syllables = count_syllables(drafted(joined(stanzas), language))
        half_more = count_syllables(drafted(refrain, language)) / 2
        places = range(stanzas.index(refrain) + 1, len(stanzas) + 1)
        # It comes twice running only at the end, once each later verse has had it.
        alone = [p for p in places if refrain not in stanzas[p - 1 : p + 1]]
        # After a later verse it is all but certain, and needs only room.
        if (syllables + half_more) * (1 if alone else _NOTES_PER_SYLLABLE) > notes:
            break
        orders = ([*stanzas[:p], refrain, *stanzas[p:]] for p in alone or [len(stanzas)])
        stanzas = min(orders, key=cost)
    return numbered(stanzas)
