import pytest
import torch

from mimt.errors import MimtError
from mimt.runtime.bundled import MODELS
from mimt.separation.choosing import BUNDLED_MODEL
from training.export import load_weights
from training.separator.network import Separator
from training.separator.recipe import Shape
from training.separator.widening import load_widened, shape_after


def test_a_widened_separator_answers_as_before_and_learns_to_use_its_new_channels():
    narrow = Separator(had := shape_after(BUNDLED_MODEL, Shape()))
    load_weights(narrow, BUNDLED_MODEL)
    shape = shape_after(BUNDLED_MODEL, Shape(widths=[width + 3 for width in had.widths]))
    load_widened(wide := Separator(shape), shape, BUNDLED_MODEL)
    seeded = torch.Generator().manual_seed(0)
    features = torch.randn(1, shape.features, 16, shape.bands, generator=seeded)

    logits = wide.eval()(features)
    torch.testing.assert_close(logits, narrow.eval()(features), atol=1e-3, rtol=0)
    logits.square().sum().backward()
    assert wide.last.weight.grad[:, -3:].abs().sum() > 0


@pytest.mark.parametrize(
    ("model", "shape", "cause"),
    [
        (BUNDLED_MODEL, Shape(widths=(8, 999, 999, 999)), "may be larger, but not smaller"),
        (BUNDLED_MODEL, Shape(wide=False), "not the one in the recipe"),
        (MODELS / "chords.onnx", Shape(), "not a separator"),
    ],
)
def test_a_model_that_does_not_fit_is_refused(model, shape, cause):
    with pytest.raises(MimtError, match=cause):
        load_widened(Separator(Shape()), shape_after(model, shape), model)
