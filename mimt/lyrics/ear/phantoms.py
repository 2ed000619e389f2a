"""What Whisper writes where nobody sings words: it learnt from subtitles, credits and all."""

import re
import zlib

from mimt.lyrics.text.markup import plain

_CREDITS = re.compile(
    r"(?:thanks?(?: you)?(?: (?:so|very) much| all| guys)? for (?:watching|listening)"
    r"|(?:please |like and |don't forget to )+(?:like,? (?:and )?)?subscribe"
    r"|subscribe to (?:my|our|the) channel"
    r"|see you (?:in the )?next (?:video|time)|(?:subtitles|captions|transcribed|transcription) by"
    r"|sous-titr(?:es|age) |merci d'avoir regardé|abonnez-vous|subtítulos (?:realizados )?por"
    r"|gracias por ver|suscríbete|untertitel(?:ung)? (?:der|im auftrag|von|des)"
    r"|(?:danke|vielen dank) fürs? zuschauen|sottotitoli (?:creati|a cura|e revisione)"
    r"|legendas? (?:pela|por)"
    r"|obrigad[oa] por assistir|ondertitel(?:s|d|ing) |napisy (?:stworzone|by)|altyaz[ıi] "
    r"|(?:редактор )?субтитр|продолжение следует|спасибо за просмотр|ご視聴|チャンネル登録"
    r"|字幕|[谢謝]{2}[观觀]看|请不吝点赞|시청해 ?주셔서|구독과 좋아요"
    r"|اشتركوا في القناة|amara\.org|www\.)"
    r"(?:[^.!?。]|\.(?=\w))*[.!?。]*",
    re.IGNORECASE,
)
# Captions, when they are all that a passage has.
_CAPTION = re.compile(
    "(?:(?:outro|intro|rock|upbeat|guitar)?(?:musi[ck]a?|musique|muziek|музыка|音楽|音乐|音樂|음악)"
    "(?:playing|plays|outro)?|applause|thankyou|thanks|bye|you|theend|merci|gracias|danke)+"
)
# OpenAI's own test for a loop. A chorus can pass it too, so the notes are counted as well.
_LOOP_COMPRESSION = 2.4
_SYLLABLES_PER_NOTE, _SPARE_SYLLABLES = 1.3, 6


def without_credits(text: str) -> str:
    text = _CREDITS.sub("", text.replace("\ufffd", "")).strip()
    return "" if _CAPTION.fullmatch(plain(text)) else text


def is_loop(text: str, syllables: int, notes: int) -> bool:
    """Say whether the text repeats itself for longer than anyone sings."""
    data = text.encode()
    repeats = len(data) > _LOOP_COMPRESSION * len(zlib.compress(data))
    endless = re.search(r"(.{1,3})\1{9}", text)  # as in "Ooooooooooo"
    return bool(endless) or (repeats and syllables > _SYLLABLES_PER_NOTE * notes + _SPARE_SYLLABLES)
