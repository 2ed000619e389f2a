"""Notes, chords and rests with their marks, as each kind of staff shows them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from mimt.export.lilypond.drums import drum_name
from mimt.export.lilypond.tokens import duration, pitch_name
from mimt.notation.score import Event, Head, Sign, Tuning

_SIGNS: dict[Sign, str] = {
    "accent": "->", "fermata": r"\fermata", "trill": r"\trill", "rolled": r"\arpeggio"
}  # fmt: skip
_LINK_LETTERS = {"hammer-on": "H", "pull-off": "P"}
_BENDS = {1: "½", 2: "full", 3: "1½", 4: "2"}
_LINE_WORDS: dict[Sign, str] = {"palm-mute": "P.M.", "let-ring": "let ring"}
_HAIRPINS = {"crescendo": r"\<", "diminuendo": r"\>"}


@dataclass(frozen=True)
class Showing:
    """What a staff shows. Of a staff and its tablature, one has the rhythm, one the technique."""

    tuning: Tuning | None = None
    rhythm: bool = True
    technique: bool = True


def event_text(
    event: Event, last: Event | None, following: Event | None, shows: Showing, *, slash: bool
) -> str:
    """`last` and `following` are the events next to it, if they are printed and played so."""
    if not event.heads:
        leaf = "s" if event.hidden or not shows.rhythm else "r"
    elif slash:
        leaf = _slash(shows.tuning)
    else:
        heads = [_head(head, shows) for head in event.heads]
        is_bare = len(heads) == 1 and "\\" not in heads[0]
        leaf = heads[0] if is_bare else f"<{' '.join(heads)}>"
    words = [leaf, duration(event.value)]
    if event.heads and "roll" in event.signs:
        words.append(f":{max(32, 2 * event.value.denominator)}")
    words += _ties(event, last, following)
    if not slash:
        words += _links(event, last, following, shows)
    after = ""
    if shows.rhythm:
        words += ["-."] * event.staccato + [_SIGNS[sign] for sign in event.signs if sign in _SIGNS]
        words += [f"\\{event.dynamic}"] if event.dynamic else []
        words += {"start": "[", "stop": "]"}.get(event.beam or "", "")
        starts, stops = _lines(event, last, following, above=bool(shows.tuning))
        words += starts
        after = f" <>{stops}" if stops else ""
    text = "".join(words)
    if event.graces and not slash:
        text = f"{_graces(event, shows)}{text}"
    if event.tuplet and event.tuplet.place == "start":
        text = rf"\tuplet {event.tuplet.count}/{event.tuplet.in_time_of} {{ {text}"
    return text + " }" * bool(event.tuplet and event.tuplet.place == "stop") + after


def _slash(tuning: Tuning | None) -> str:
    return rf"{pitch_name(tuning.strings[-1], tuning.capo)}" if tuning else "b'"


def _head(head: Head, shows: Showing) -> str:
    tweaks = [r"\parenthesize"] * head.ghost + [r"\tweak font-size #-3"] * head.small
    if head.drum:
        return " ".join([*tweaks, drum_name(head.drum)])
    name = pitch_name(head.pitch)
    if not shows.tuning or not head.fret:
        return " ".join([*tweaks, name + "!" * head.accidental])
    if head.bend:
        tweaks.append(rf'\tweak stencil #(bent-fret "{_bend(head)}")')
        tweaks.append(r"\tweak extra-spacing-width #'(-0.3 . 2.5) \tweak whiteout ##f")
    return " ".join([*tweaks, rf"{name}\{head.fret.string}"])


def _bend(head: Head) -> str:
    return _BENDS.get(head.bend, f"{head.bend / 2:g}")


def _graces(event: Event, shows: Showing) -> str:
    heads = [_head(head, shows) for head in event.graces if head.fret or not shows.tuning]
    heads = [f"<{head}>" if "\\" in head else head for head in heads]
    if len(heads) < 2:
        return "".join(rf"\slashedGrace {{ {head}8 }} " for head in heads)
    value = duration(Fraction(1, 16))
    notes = [f"{heads[0]}{value}[", *heads[1:-1], f"{heads[-1]}]"]
    return rf"\grace {{ {' '.join(notes)} }} "


def _ties(event: Event, last: Event | None, following: Event | None) -> Iterator[str]:
    """A tie to or from a note that is not printed next to this one is left open."""
    if event.heads and event.tied_from_last and not last:
        yield r"\repeatTie"
    if event.heads and event.tied_to_next:
        yield "~" if following else r"\laissezVibrer"


def _links(
    event: Event, last: Event | None, following: Event | None, shows: Showing
) -> Iterator[str]:
    """Yield the slurs, and how a guitarist gets from this note to the next."""

    def is_slurred(first: Event | None, second: Event | None) -> bool:
        if not (first and second and first.heads and second.heads):
            return False
        is_linked = any(head.leads_on in _LINK_LETTERS for head in first.heads)
        return is_linked or first.slurred_to_next

    arrives, leaves = is_slurred(last, event), is_slurred(event, following)
    if arrives != leaves:
        yield "(" if leaves else ")"
    links = {head.leads_on for head in event.heads}
    if "slide" in links and following and following.heads:
        yield r"\glissando"
    if not shows.technique:
        return
    for letter in sorted({_LINK_LETTERS.get(head.reached_by or "", "") for head in event.heads}):
        yield rf'^\markup \teeny \sans "{letter}" ' * bool(letter)
    if not shows.tuning and (bent := next((head for head in event.heads if head.bend), None)):
        yield rf'^\markup \bend-arrow "{_bend(bent)}" '
    if "vibrato" in event.signs and event.heads:
        yield r"^\vibrato "


def _lines(
    event: Event, last: Event | None, following: Event | None, *, above: bool
) -> tuple[list[str], str]:
    """Return what starts or ends a line at the event, and what ends one after it."""

    def ends(of: Callable[[Event], object]) -> tuple[bool, bool]:
        own = of(event)
        return (
            bool(own) and (not last or of(last) != own),
            bool(own) and (not following or of(following) != own),
        )

    def words_of(other: Event) -> str:
        return next((words for sign, words in _LINE_WORDS.items() if sign in other.signs), "")

    at, after = [], ""
    side = "^" if above else "_"
    starts, stops = ends(words_of)
    if starts and stops:
        at.append(rf'{side}\markup \tiny "{words_of(event)}" ')
    elif starts:
        at.append(rf'-\tweak bound-details.left.text "{words_of(event)} " {side}\startTextSpan')
    elif stops:
        at.append(r"\stopTextSpan")

    starts, stops = ends(lambda other: other.hairpin)
    # A dynamic ends a hairpin, which then has to begin again.
    if event.hairpin and (starts or event.dynamic):
        at.append(_HAIRPINS[event.hairpin])
    if stops:
        after += r"\!"

    starts, stops = ends(lambda other: bool(other.pedal))
    if starts or event.pedal == "press":
        at.append(r"\sustainOff" * (not starts) + r"\sustainOn")
    return at, after + r"\sustainOff" * stops
