"""Single notes and drum hits rendered from a General MIDI soundfont."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr

from mimt.errors import MimtError
from mimt.notes.network.envelopes import SAMPLE_RATE
from training.data.general_midi import RANGES, family_of_program
from training.data.sounds import Waveform, rate_of, single_note

_RENDER_RATE = 2 * SAMPLE_RATE  # FluidSynth aliases at low rates
_NOTE_SECONDS = 3
_DRUM_BANK = 128
_KITS = (0, 8, 16, 24, 25, 32, 40)  # standard, room, power, electronic, 808, jazz, brush
_DRUM_KEYS = range(35, 71)


def read_soundfont(path: Path) -> Iterator[Waveform]:
    try:
        import fluidsynth
    except ImportError as error:
        raise MimtError(f"{path}: soundfonts need the FluidSynth library; install it") from error
    dry = {"synth.reverb.active": 0, "synth.chorus.active": 0}
    synth = fluidsynth.Synth(gain=0.7, samplerate=_RENDER_RATE, **dry)
    font = synth.sfload(str(path)) if path.is_file() else -1
    if font < 0:
        raise MimtError(f"{path}: not a soundfont")
    presets = [(0, program, family_of_program(program)) for program in range(128)]
    for bank, program, family in presets + [(_DRUM_BANK, kit, "drums") for kit in _KITS]:
        if family is None or synth.sfpreset_name(font, bank, program) is None:
            continue
        synth.program_select(0, font, bank, program)
        keys = _DRUM_KEYS if family == "drums" else range(RANGES[family][0], RANGES[family][1], 4)
        has_layers = family in ("piano", "guitar", "bass", "drums")
        for key in keys:
            for velocity in (55, 112) if has_layers else (95,):
                synth.noteon(0, key, velocity)
                stereo = synth.get_samples(_NOTE_SECONDS * _RENDER_RATE).astype(np.float32)
                synth.all_sounds_off(0)
                synth.get_samples(512)
                mono = (stereo[::2] + stereo[1::2]) / 65_536
                audio = soxr.resample(mono, _RENDER_RATE, rate_of(family), "LQ")
                name = f"{path.stem}/{bank}-{program}"
                yield from single_note(name, family, audio, key, velocity / 127)
    synth.delete()
