"""Open ONNX networks: on which device, with how many threads, and only once."""

import contextlib
import io
import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_cache_path

from mimt.errors import MimtError
from mimt.runtime.cores import usable_cores
from mimt.storage.files import read_bytes, write_atomically

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

# Its official builds report to Microsoft, unless this is set before they load.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

CPU, CUDA = "cpu", "cuda"
# ONNX Runtime gives each node to the first provider that can run it.
DEVICES = {CPU: ("CPUExecutionProvider",), CUDA: ("CUDAExecutionProvider", "CPUExecutionProvider")}
_FATAL_ONLY = 4
# A transcription uses a separator, a detector, two networks for the rhythm and one for chords.
_MODELS_KEPT = 5


class DeviceError(MimtError):
    """The fault is the device's, and not the model's."""


class _Unreadable(Exception):
    pass


def check_device(device: str) -> None:
    """Raise DeviceError if the installed ONNX Runtime cannot use the device."""
    if device == CPU:
        return
    import onnxruntime

    if DEVICES[device][0] not in onnxruntime.get_available_providers():
        raise DeviceError(
            f"the device {device} needs ONNX Runtime's GPU build: "
            "run 'pip uninstall onnxruntime', then 'pip install \"onnxruntime-gpu[cuda,cudnn]\"'"
        )


def open_model(
    path: Path,
    kind: str,
    version: int | tuple[int, ...],
    device: str = CPU,
    *,
    is_large: bool = False,
) -> "InferenceSession":
    """Open a file whose metadata must state this kind, and this format or one of these.

    A large network's layers are shared among the cores. A small one gets a single thread, and its
    callers run blocks side by side instead.
    """
    session = _model(path, device, is_large)
    metadata = session.get_modelmeta().custom_metadata_map
    if metadata.get("kind") != kind:
        raise MimtError(f"{path}: not a {kind} model trained for mimt")
    if metadata.get("format") not in map(str, (version,) if isinstance(version, int) else version):
        raise MimtError(f"{path}: made for a newer mimt; upgrade to use it")
    return session


def kind_of_model(path: Path, device: str = CPU) -> str:
    return _model(path, device, False).get_modelmeta().custom_metadata_map.get("kind", "")


def open_converted(
    name: str, convert: Callable[[], bytes], device: str = CPU, *, is_large: bool = False
) -> "InferenceSession":
    """Open a graph from the user's cache folder. One that is missing or damaged is made again."""
    path = user_cache_path("mimt") / name
    with contextlib.suppress(OSError, _Unreadable):
        return _session(path.read_bytes(), device, is_large, keeps_memory=False)
    graph = convert()
    with contextlib.suppress(MimtError):  # without a cache, the next run only starts slower
        write_atomically(path, graph)
    return _session(graph, device, is_large, keeps_memory=False)


def close_models() -> None:
    """Give up the open models, and the working memory that they keep for the next song."""
    _kept_session.cache_clear()


def _model(path: Path, device: str, is_large: bool) -> "InferenceSession":
    try:
        return _kept_session(read_bytes(path), device, is_large)
    except _Unreadable as error:
        raise MimtError(f"{path}: not an ONNX model") from error


# By content, so that a file which training has written again is not taken for the old one.
@lru_cache(maxsize=_MODELS_KEPT)
def _kept_session(graph: bytes, device: str, is_large: bool) -> "InferenceSession":
    return _session(graph, device, is_large, keeps_memory=not is_large)


def _session(
    graph: bytes, device: str, is_large: bool, *, keeps_memory: bool
) -> "InferenceSession":
    import onnxruntime

    check_device(device)
    options = onnxruntime.SessionOptions()
    options.log_severity_level = _FATAL_ONLY
    # Left alone, it counts cores that this process may not use.
    options.intra_op_num_threads = usable_cores() if is_large else 1
    # Networks take turns: in between, none may spin on a core or hold on to much memory.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.enable_cpu_mem_arena = keeps_memory
    if device == CUDA:
        onnxruntime.set_default_logger_severity(_FATAL_ONLY)
        if hasattr(onnxruntime, "preload_dlls"):  # from 1.21: finds the CUDA that pip installed
            with contextlib.redirect_stdout(io.StringIO()):  # a line for each library it misses
                onnxruntime.preload_dlls()
    try:
        session = onnxruntime.InferenceSession(graph, options, DEVICES[device], enable_fallback=0)
    except Exception as error:  # ONNX Runtime's errors share no narrower base
        if device == CPU:
            raise _Unreadable from error
        _session(graph, CPU, False, keeps_memory=False)  # if this fails, the graph is at fault
        raise _unusable(device) from error
    # Where CUDA's libraries do not load, it goes on with the CPU and only logs that.
    if session.get_providers()[0] != DEVICES[device][0]:
        raise _unusable(device)
    return session


def _unusable(device: str) -> DeviceError:
    return DeviceError(f"the device {device} does not start: check the driver, CUDA and cuDNN")
