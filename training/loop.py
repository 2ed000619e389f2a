"""The training loop that every model shares: seeded, resumable, on one process or many."""

import copy
import ctypes
import io
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import torch
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt
from torch import Tensor, distributed, nn
from torch.utils.data import DataLoader
from tqdm import tqdm

from mimt.errors import MimtError
from mimt.storage.files import write_atomically
from training.drawing import WORKER_SECONDS, Example, Examples
from training.muon import Muon
from training.precision import InBfloat16, has_bfloat16
from training.recipe import Section

Batch = dict[str, Tensor]
# Returns named losses, which are added up. Call the network through the module passed in.
Losses = Callable[[nn.Module, Batch], dict[str, Tensor]]

_CHECKPOINT_FORMAT = 1
_SECONDS_BETWEEN_CHECKPOINTS = 60
_MIN_MUON_SIDE = 16  # thinner matrices are heads and tables, which Adam suits better


class Schedule(Section):
    """A step averages `batches_per_step` batches of `batch_size` examples in each process."""

    steps: PositiveInt
    batch_size: PositiveInt = 1
    batches_per_step: PositiveInt = 1
    optimiser: Literal["adamw", "muon"] = "muon"
    learning_rate: PositiveFloat = 3e-3
    weight_decay: NonNegativeFloat = 0.02
    warmup_steps: PositiveInt = 50
    cooldown_share: float = Field(default=0.4, gt=0, le=1)
    averaged_steps: PositiveInt = 200
    seed: NonNegativeInt = 0
    workers: NonNegativeInt = 0
    uses_per_example: PositiveInt = 1  # data echoing (Choi et al., 2019), where drawing is slow
    bfloat16: bool = False  # heeded only where the processor has it

    def learning_rate_at(self, step: int) -> float:
        """Warm up, hold, cool down: a run that has not begun to cool can be made longer."""
        cooling = (1 - step / self.steps) / self.cooldown_share
        return self.learning_rate * min((step + 1) / self.warmup_steps, 1, cooling)


@dataclass(frozen=True)
class Trained:
    """The network with its weights averaged over the last steps, and what it took."""

    network: nn.Module
    steps: int
    examples: int
    cpu_seconds: float


@contextmanager
def processes() -> Iterator[int]:
    """Join the other processes under torchrun, if any, and give this one's rank."""
    if "WORLD_SIZE" not in os.environ:
        yield 0
        return
    distributed.init_process_group("nccl" if torch.cuda.is_available() else "gloo")
    try:
        yield distributed.get_rank()
    finally:
        distributed.destroy_process_group()


@contextmanager
def first_process_first() -> Iterator[None]:
    """Let one process on each machine fill a cache before the others read it."""
    is_first = os.environ.get("LOCAL_RANK", "0") == "0"
    if distributed.is_initialized() and not is_first:
        distributed.barrier()
    yield
    if distributed.is_initialized() and is_first:
        distributed.barrier()


def train(
    network: nn.Module,
    draw: Callable[[np.random.Generator], Example],
    losses: Losses,
    schedule: Schedule,
    checkpoint: Path,
) -> Trained:
    """Train on examples from `draw`, going on from `checkpoint` if it exists.

    Each example has a seed of its own, so a resumed run equals an unbroken one.
    """
    _keep_freed_memory()
    shared = distributed.is_initialized()
    rank, world = (distributed.get_rank(), distributed.get_world_size()) if shared else (0, 1)
    device = f"cuda:{os.environ.get('LOCAL_RANK', 0)}" if torch.cuda.is_available() else "cpu"
    network.to(device).train()
    average = copy.deepcopy(network)
    in_bfloat16 = schedule.bfloat16 and has_bfloat16()
    optimisers = _optimisers(network, schedule, torch.bfloat16 if in_bfloat16 else torch.float32)
    stateful: dict[str, Any] = {"network": network, "average": average} | optimisers
    totals = _resume(checkpoint, stateful)
    runner: Any = InBfloat16(network) if in_bfloat16 else network
    runner = nn.parallel.DistributedDataParallel(runner) if shared else runner
    per_step = schedule.batch_size * schedule.batches_per_step
    first_step = totals["steps"]
    indices = range(first_step * per_step, schedule.steps * per_step)
    examples = Examples(draw, (schedule.seed, rank), schedule.uses_per_example)
    batches = iter(
        DataLoader(examples, schedule.batch_size, sampler=indices, num_workers=schedule.workers)
    )
    recent: dict[str, float] = {}
    saved_at, cpu_clock = time.monotonic(), time.process_time()
    steps = range(first_step, schedule.steps)
    bar = tqdm(steps, "training", schedule.steps, initial=first_step, disable=rank > 0)
    for step in bar:
        torch.manual_seed(hash((schedule.seed, rank, step)))
        for left in reversed(range(schedule.batches_per_step)):
            drawn = next(batches)
            totals["cpu_seconds"] += drawn.pop(WORKER_SECONDS).sum().item() * world
            batch = {key: value.to(device) for key, value in drawn.items()}
            # The processes wait for each other only at a step's last batch.
            with runner.no_sync() if shared and left else nullcontext():
                parts = losses(runner, batch)
                (torch.stack(list(parts.values())).sum() / schedule.batches_per_step).backward()
            for name, loss in parts.items():
                recent[name] = 0.998 * recent.get(name, loss.item()) + 0.002 * loss.item()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
        for optimiser in optimisers.values():
            optimiser.param_groups[0]["lr"] = schedule.learning_rate_at(step)
            optimiser.step()
            optimiser.zero_grad()
        # Early weights are poor, so the average starts with a short memory.
        _follow(average, network, share=1 / min(schedule.averaged_steps, 1 + step / 10))
        bar.set_postfix(recent, refresh=False)
        totals["steps"] += 1
        totals["examples"] += per_step * world
        if step + 1 == schedule.steps or time.monotonic() - saved_at > _SECONDS_BETWEEN_CHECKPOINTS:
            totals["cpu_seconds"] += (time.process_time() - cpu_clock) * world
            saved_at, cpu_clock = time.monotonic(), time.process_time()
            if rank == 0:
                _save(checkpoint, stateful, totals)
    return Trained(average.cpu().eval(), **totals)


def load_trained(network: nn.Module, checkpoint: Path) -> Trained:
    """Return the averaged weights of a run, finished or not."""
    if not checkpoint.exists():
        raise MimtError(f"{checkpoint}: no such checkpoint; train first")
    return Trained(network.eval(), **_resume(checkpoint, {"average": network}))


def saved_weights(checkpoint: Path) -> dict[str, Tensor]:
    with _opened(checkpoint) as saved:
        return saved["average"]


def _follow(average: nn.Module, network: nn.Module, share: float) -> None:
    """Average the weights. Torch's AveragedModel also averages indices, and rounds them down."""
    latest = network.state_dict()
    for name, values in average.state_dict().items():
        if values.is_floating_point():
            values.lerp_(latest[name], share)
        else:
            values.copy_(latest[name])


def _optimisers(
    network: nn.Module, schedule: Schedule, dtype: torch.dtype
) -> dict[str, torch.optim.Optimizer]:
    matrices: list[Tensor] = []
    rest: list[Tensor] = []
    for name, weight in network.named_parameters():
        is_matrix = "weight" in name and weight.ndim > 1 and min(weight.shape[:2]) >= _MIN_MUON_SIDE
        (matrices if is_matrix and schedule.optimiser == "muon" else rest).append(weight)
    decay = schedule.weight_decay
    adam = torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=decay, fused=True)
    return {"adamw": adam, "muon": Muon(matrices, decay, dtype)} if matrices else {"adamw": adam}


def _save(checkpoint: Path, stateful: dict[str, Any], totals: dict[str, Any]) -> None:
    states = {name: item.state_dict() for name, item in stateful.items()}
    buffer = io.BytesIO()
    torch.save({"format": _CHECKPOINT_FORMAT, "totals": totals, **states}, buffer)
    write_atomically(checkpoint, buffer.getvalue())


def _resume(checkpoint: Path, stateful: dict[str, Any]) -> dict[str, Any]:
    if not checkpoint.exists():
        return {"steps": 0, "examples": 0, "cpu_seconds": 0.0}
    with _opened(checkpoint) as saved:
        for name, item in stateful.items():
            item.load_state_dict(saved[name])
        return saved["totals"]


@contextmanager
def _opened(checkpoint: Path) -> Iterator[dict[str, Any]]:
    try:
        saved = torch.load(checkpoint, map_location="cpu", weights_only=True)
        if saved["format"] != _CHECKPOINT_FORMAT:
            raise MimtError(f"{checkpoint}: written by a newer mimt; upgrade to resume it")
        yield saved
    except (RuntimeError, KeyError, ValueError, EOFError, OSError, pickle.PickleError) as error:
        raise MimtError(
            f"{checkpoint}: damaged, or made with another network; use a new run folder"
        ) from error


def _keep_freed_memory() -> None:
    """Stop glibc from returning large tensors to the kernel and faulting them in at every step."""
    if sys.platform == "linux":
        trim_threshold, mmap_max = -1, -4
        with suppress(AttributeError):  # musl has no mallopt
            ctypes.CDLL(None).mallopt(trim_threshold, 2**31 - 1)
            ctypes.CDLL(None).mallopt(mmap_max, 0)
