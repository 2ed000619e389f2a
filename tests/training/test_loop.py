import sys
from functools import partial

import numpy as np
import pytest
import torch

from mimt.errors import MimtError
from training.loop import Schedule, train

TRUE_WEIGHTS = np.linspace(-1, 1, 256, dtype=np.float32).reshape(16, 16)


def draw(rng):
    inputs = rng.standard_normal(16, np.float32)
    return {"inputs": inputs, "outputs": TRUE_WEIGHTS @ inputs}


def losses(network, batch):
    return {"error": (network(batch["inputs"]) - batch["outputs"]).square().mean()}


def fit(checkpoint, *, losses=losses, width=16, **settings):
    torch.manual_seed(0)
    schedule = Schedule(batch_size=16, learning_rate=0.1, warmup_steps=5, **settings)
    return train(torch.nn.Linear(16, width), draw, losses, schedule, checkpoint)


@pytest.mark.parametrize("optimiser", ["adamw", "muon"])
def test_it_learns_a_known_matrix(tmp_path, optimiser):
    trained = fit(tmp_path / "run.pt", steps=250, optimiser=optimiser, weight_decay=0)
    assert trained.network.weight.detach().numpy() == pytest.approx(TRUE_WEIGHTS, abs=0.05)
    assert (trained.steps, trained.examples) == (250, 4000)


def test_averaging_leaves_indices_and_counts_whole(tmp_path):
    network = torch.nn.Sequential(torch.nn.Linear(16, 16), torch.nn.BatchNorm1d(16))
    network.register_buffer("rows", torch.arange(5000), persistent=False)
    network.register_buffer("saved_rows", torch.arange(5000))
    schedule = Schedule(steps=40, batch_size=4)
    averaged = train(network, draw, losses, schedule, tmp_path / "run.pt").network
    assert averaged.rows.tolist() == averaged.saved_rows.tolist() == list(range(5000))
    assert averaged[1].num_batches_tracked == 40
    assert not torch.equal(averaged[1].running_mean, network[1].running_mean)


def test_an_echoed_example_is_drawn_once_and_used_again_later(tmp_path, monkeypatch):
    drawn, used = [], []

    def counted_draw(rng):
        drawn.append(draw(rng))
        return drawn[-1]

    def counted_losses(network, batch):
        used.append(batch["inputs"][0, 0].item())
        return losses(network, batch)

    monkeypatch.setattr("training.drawing._ECHO_GAP", 5)
    schedule = Schedule(steps=90, uses_per_example=3)
    train(torch.nn.Linear(16, 16), counted_draw, counted_losses, schedule, tmp_path / "run.pt")
    assert len(drawn) == len(set(used)) == 30 + 10  # ten more fill the gaps at the start
    assert max(map(used.count, used)) == used.count(used[45]) == 3
    assert all(len(set(used[start : start + 12])) == 12 for start in range(78))


@pytest.mark.parametrize("uses", [1, 3])
def test_an_interrupted_run_ends_where_an_unbroken_one_does(tmp_path, monkeypatch, uses):
    monkeypatch.setattr("training.drawing._ECHO_GAP", 5)
    run = partial(fit, steps=20, uses_per_example=uses)
    calls = []

    def interrupted(network, batch):
        calls.append(batch)
        if len(calls) == 8:
            raise KeyboardInterrupt
        return losses(network, batch)

    monkeypatch.setattr("training.loop._SECONDS_BETWEEN_CHECKPOINTS", -1)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path / "broken.pt", losses=interrupted)
    resumed = run(tmp_path / "broken.pt", losses=interrupted)
    assert len(calls) == 21
    assert torch.equal(resumed.network.weight, run(tmp_path / "whole.pt").network.weight)


@pytest.mark.skipif(sys.platform != "linux", reason="the worker must inherit the false clock")
def test_the_time_that_workers_spend_on_examples_is_counted(tmp_path, monkeypatch):
    clock = [0.0]

    def slow_draw(rng):
        clock[0] += 100  # in the process that draws
        return draw(rng)

    monkeypatch.setattr("training.loop.time.process_time", lambda: clock[0])
    for workers in (1, 0):
        schedule, run = Schedule(steps=3, batch_size=2, workers=workers), tmp_path / f"{workers}.pt"
        assert train(torch.nn.Linear(16, 16), slow_draw, losses, schedule, run).cpu_seconds == 600


def test_another_networks_checkpoint_is_refused_and_kept(tmp_path):
    fit(tmp_path / "run.pt", steps=1)
    saved = (tmp_path / "run.pt").read_bytes()
    with pytest.raises(MimtError, match=r"run\.pt: damaged, or made with another network"):
        fit(tmp_path / "run.pt", steps=2, width=17)
    assert (tmp_path / "run.pt").read_bytes() == saved
