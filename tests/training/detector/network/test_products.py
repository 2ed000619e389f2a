import pytest
import torch

from training.detector.network.products import product


@pytest.mark.parametrize("start_shape", [None, (3, 1), (3, 7)])
def test_products_and_their_gradients_equal_torchs_own(start_shape):
    torch.manual_seed(0)
    shapes = [(3, 5), (5, 7), *([start_shape] if start_shape else [])]
    weight, cells, *start = given = [torch.randn(shape, requires_grad=True) for shape in shapes]
    ours, theirs = product(weight, cells, *start), weight @ cells + sum(start)
    torch.testing.assert_close(ours, theirs)
    gradients = (torch.autograd.grad(result.sin().sum(), given) for result in (ours, theirs))
    torch.testing.assert_close(*gradients)
