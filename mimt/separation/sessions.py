"""Load a separator's network into ONNX Runtime."""

import os

import onnxruntime

from mimt.errors import MimtError


def open_session(model: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 4
    if hasattr(os, "sched_getaffinity"):  # left alone, it counts cores that it may not use
        options.intra_op_num_threads = len(os.sched_getaffinity(0))
    # Several networks take turns: none may hold on to memory, or spin on a core, in between.
    options.enable_cpu_mem_arena = False
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    try:
        return onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no narrower base
        raise MimtError("not an ONNX model") from error
