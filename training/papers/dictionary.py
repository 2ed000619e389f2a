"""Make the default dictionary, by calibrating on a sampled piano as a user would on theirs."""

from pathlib import Path

from mimt.notes.papers.calibration import calibrate
from mimt.notes.papers.key_spectra import save_key_spectra
from training.export import write_card
from training.papers.recipe import PaperRecipe
from training.papers.sampled_piano import SampledPiano


def make_dictionary(recipe: PaperRecipe, data: Path, run: Path, model: Path) -> None:
    piano = SampledPiano(recipe.notes(("piano",), data, run)["piano"])
    found = calibrate(piano.keys_in_turn(), 440)
    save_key_spectra(found.keys, model)
    purpose = (
        f"The spectra of {len(found.keys)} keys of one grand piano, for `--detector dictionary`;"
        f" {len(found.missed)} were not heard and are taken from a neighbour."
        " `mimt calibrate` makes the same for your own piano, which it will fit better."
    )
    write_card(model, {"Purpose": purpose}, recipe.credits)
