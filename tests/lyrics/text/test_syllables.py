import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.lyrics import split_syllables

KNOWN = {
    "en": "a·way o·ver lit·tle ta·ble lone·ly fire be·ing noth·in' don't qui·et i·de·a want·ed "
    "loved kiss·es times smile played tongue may·be some·times (o·cean), well-·known ev·ery "
    "O·K T·V",
    "es": "co·ra·zón dí·a po·e·ta quie·ro ca·lle a·yer ai·re gue·rra pa·ís hoy",
    "fr": "a·mour tou·jours fête cré·er que qu'il lu·mière an·nées",
    "de": "Lie·be Feu·er ü·ber A·bend Mäd·chen",
    "ru": "лю·бовь мо·я боль·шой",
    "ko": "사·랑·해",
}


@pytest.mark.parametrize("language", KNOWN)
def test_words_part_where_they_are_sung(language):
    words = KNOWN[language].replace("·", "").split()
    assert ["·".join(split_syllables(w, language)) for w in words] == KNOWN[language].split()


@settings(max_examples=200)
@given(
    st.text("aeiouyltsdqgn'-é", min_size=1) | st.text(min_size=1),
    st.sampled_from([None, "en", "es", "haw"]),
)
def test_syllables_spell_their_word(word, language):
    pieces = split_syllables(word, language)
    assert "".join(pieces) == word
    assert all(pieces)
