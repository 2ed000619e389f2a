"""An edition as a Guitar Pro song: its bars, its tracks, and what stands above them."""

import io
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

import guitarpro as gp

from mimt.export.chord_names import chord_name
from mimt.export.gp5.beats import VoiceWriter, add_text
from mimt.export.gp5.lyrics import lyrics_of
from mimt.export.gp5.strings import MAX_VOICES, USUAL_FRETS, Strung, strung_tracks
from mimt.export.midi.channels import Route, routes
from mimt.export.text import printable
from mimt.midi_input.events import CHANNELS_PER_PORT
from mimt.music.signatures import Key
from mimt.notation.editions.edition import ChordSymbol, Edition, PrintedBar, PrintedPart
from mimt.notation.score import Event, TempoMark
from mimt.notation.spelling import transpose_key

_VERSION = (5, 1, 0)
_BASS_CLEF = 12
_ENCODING = "cp1252"
_PORTS, _MOST_ENDINGS, _MOST_REPEATS = 4, 8, 100
_TRACK_NAME_BYTES, _TEXT_BYTES = 40, 255
_GRIP_NOTES, _DIAGRAM_FRETS = 3, 5
_AS_LETTERS = str.maketrans("♯♭", "#b")


def fits_gp5(edition: Edition) -> bool:
    """Whether the format can count the edition's repeats."""
    passes = (number for bar in edition.bars if bar.ending for number in bar.ending.passes)
    most_times = max(bar.closes_repeat for bar in edition.bars)
    return max(passes, default=0) <= _MOST_ENDINGS and most_times <= _MOST_REPEATS


def to_gp5(edition: Edition) -> tuple[bytes, list[str]]:
    """Return the file, and a line for each kind of thing that the format could not hold."""
    keys, lost = _concert_keys(edition), Counter[str]()
    song = gp.Song(title=_text(edition.title), tracks=[], tempoName="", key=_signature(keys[0]))
    song.instructions = _text("; ".join(edition.remarks))
    song.measureHeaders = _headers(edition.bars, keys)
    if opening := edition.bars[0].tempo:
        song.tempo, song.tempoName = _quarters_per_minute(opening), opening.words
    for part, route in zip(
        edition.parts, routes([p.instrument for p in edition.parts]), strict=True
    ):
        tracks = list(strung_tracks(part))
        for index, strung in enumerate(tracks):
            name = _name(part.label, tracks, index)
            track = _track(song, _text(name, _TRACK_NAME_BYTES), part, strung, route)
            _fill(track, edition, part, strung, keys, lost, symbols=() if index else part.symbols)
            song.tracks.append(track)
            if part.lyrics and index == 0:
                song.lyrics = lyrics_of(part, strung.lanes[0], track.number, lost)
    problems = [f"{what}: {count}" for what, count in lost.items() if count > 0]
    try:
        return _bytes(song, _ENCODING), problems
    except UnicodeEncodeError:
        problems.append("its text is in UTF-8, which Guitar Pro may show wrongly")
        return _bytes(song, "utf-8"), problems


def _name(label: str, tracks: Sequence[Strung], index: int) -> str:
    if tracks[0].is_tab and not tracks[index].is_tab:
        return f"{label} (no free string)"
    is_divided = sum(track.is_tab == tracks[0].is_tab for track in tracks) > 1
    return f"{label} ({index + 1})" if is_divided else label


def _bytes(song: gp.Song, encoding: str) -> bytes:
    file = io.BytesIO()
    gp.write(song, file, _VERSION, encoding)
    return file.getvalue()


def _text(text: str, most_bytes: int = _TEXT_BYTES) -> str:
    return printable(text).translate(_AS_LETTERS).encode()[:most_bytes].decode(errors="ignore")


def _concert_keys(edition: Edition) -> list[Key]:
    """Guitar Pro 5 has one key for all, and no transposing instruments."""
    pitched = [part for part in edition.parts if part.keys]
    if not pitched:
        return [Key(0, "major")] * len(edition.bars)
    part = min(pitched, key=lambda part: part.instrument.transposition % 12)
    shift = -part.instrument.transposition
    return [transpose_key(key, shift) if shift % 12 else key for key in part.keys]


def _signature(key: Key) -> gp.KeySignature:
    return gp.KeySignature((key.fifths, int(key.mode == "minor")))


def _quarters_per_minute(mark: TempoMark) -> int:
    return round(4 * mark.beat * mark.per_minute)


def _headers(bars: Sequence[PrintedBar], keys: Sequence[Key]) -> list[gp.MeasureHeader]:
    headers, feel = [], gp.TripletFeel.none
    for number, (bar, key) in enumerate(zip(bars, keys, strict=True), start=1):
        if bar.tempo and "swing" in bar.tempo.words.casefold():
            feel = gp.TripletFeel.eighth
        # A pickup is a bar in a meter of its own.
        unit = max(bar.meter.denominator, bar.length.denominator)
        header = gp.MeasureHeader(
            number,
            hasDoubleBar=bar.closing_line == "double" and not bar.closes_repeat,
            keySignature=_signature(key),
            timeSignature=gp.TimeSignature(int(bar.length * unit), gp.Duration(unit)),
            isRepeatOpen=bar.opens_repeat,
            repeatClose=bar.closes_repeat - 1,
            tripletFeel=feel,
        )
        if bar.ending:
            header.repeatAlternative = sum(1 << (number - 1) for number in bar.ending.passes)
        if bar.mark:
            header.marker = gp.Marker(_text(f"{bar.mark.text} {bar.mark.name}"))
        headers.append(header)
    return headers


def _track(song: gp.Song, name: str, part: PrintedPart, strung: Strung, route: Route) -> gp.Track:
    port = route.port % _PORTS
    channel = gp.MidiChannel(
        CHANNELS_PER_PORT * port + route.channel, instrument=part.instrument.program
    )
    channel.effectChannel = channel.channel if route.spare is None else route.spare
    heads = (head for lane in strung.lanes for bar in lane for event in bar for head in event.heads)
    return gp.Track(
        song,
        len(song.tracks) + 1,
        name=name,
        fretCount=max([USUAL_FRETS, *(head.fret.fret for head in heads if head.fret)]),
        offset=strung.capo,
        isPercussionTrack=not part.keys,
        indicateTuning=strung.is_tab,
        strings=[gp.GuitarString(*string) for string in enumerate(strung.strings, start=1)],
        clefTranspose=_BASS_CLEF if strung.is_low else None,
        port=port + 1,
        channel=channel,
        settings=gp.TrackSettings(tablature=strung.is_tab, diagramList=False),
    )


def _fill(
    track: gp.Track,
    edition: Edition,
    part: PrintedPart,
    strung: Strung,
    keys: Sequence[Key],
    lost: Counter[str],
    *,
    symbols: Sequence[ChordSymbol],
) -> None:
    chords = defaultdict(list)
    for symbol in symbols:
        chords[symbol.bar].append(symbol)
    writers = [VoiceWriter(part, strung, lost) for _ in strung.lanes]
    for index, (measure, bar) in enumerate(zip(track.measures, edition.bars, strict=True)):
        for voice in measure.voices[1:MAX_VOICES]:
            voice.beats = [gp.Beat(voice)]
        for number, (writer, lane) in enumerate(zip(writers, strung.lanes, strict=True)):
            voice = measure.voices[number]
            if number == 0:
                is_divided = any(symbol.onset for symbol in chords[index])
                events = writer.write(voice, lane[index] or _rests(bar, is_divided), keys[index])
                _add_above(voice.beats, events, bar if track.number == 1 else None, chords[index])
            elif any(event.heads for event in lane[index]):
                writer.write(voice, lane[index], keys[index])
        if index and bar.tempo and track.number == 1:
            tempo = gp.MixTableItem(_quarters_per_minute(bar.tempo))
            change = gp.MixTableChange(tempo=tempo, tempoName=bar.tempo.words, hideTempo=False)
            measure.voices[0].beats[0].effect.mixTableChange = change


def _rests(bar: PrintedBar, is_divided: bool) -> list[Event]:
    is_one_value = bar.length.numerator in (1, 3) and bar.length < 2
    unit = Fraction(1, max(bar.meter.denominator, bar.length.denominator))
    value = bar.length if is_one_value and not is_divided else unit
    return [Event(count * value, value) for count in range(bar.length // value)]


def _add_above(
    beats: Sequence[gp.Beat],
    events: Sequence[Event],
    bar: PrintedBar | None,
    symbols: Sequence[ChordSymbol],
) -> None:
    """Chords and words belong to a beat, so one under a held note goes to the nearest."""

    def beat_at(onset: Fraction) -> gp.Beat:
        return beats[min(range(len(events)), key=lambda index: abs(events[index].onset - onset))]

    for symbol in symbols:
        beat = beat_at(symbol.onset)
        if beat.effect.chord or symbol.root is None:
            add_text(beat, chord_name(symbol))
        else:
            beat.effect.chord = _chord(chord_name(symbol), beat)
    for instruction in bar.instructions if bar else ():
        add_text(beat_at(instruction.onset), instruction.word)


def _chord(name: str, beat: gp.Beat) -> gp.Chord:
    """Where a guitar strikes the whole chord, its grip is the diagram."""
    track = beat.voice.measure.track
    chord = gp.Chord(len(track.strings), name=name, firstFret=0, newFormat=True)
    if track.settings.tablature and len(beat.notes) >= _GRIP_NOTES:
        for note in beat.notes:
            chord.strings[note.string - 1] = note.value
        stopped = [fret for fret in chord.strings if fret > 0] or [1]
        chord.firstFret, chord.show = min(stopped) if max(stopped) > _DIAGRAM_FRETS else 1, True
    return chord
