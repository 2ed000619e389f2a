"""Open an ONNX file that says in its metadata what it is."""

from pathlib import Path

import onnxruntime

from mimt.errors import MimtError
from mimt.files import read_bytes


def open_model(path: Path, kind: str, version: int) -> onnxruntime.InferenceSession:
    session = _session(path)
    metadata = session.get_modelmeta().custom_metadata_map
    if metadata.get("kind") != kind:
        raise MimtError(f"{path}: not a note detector trained for mimt")
    if metadata.get("format") != str(version):
        raise MimtError(f"{path}: made for a newer mimt; upgrade to use it")
    return session


def kind_of_model(path: Path) -> str:
    return _session(path).get_modelmeta().custom_metadata_map.get("kind", "")


def _session(path: Path) -> onnxruntime.InferenceSession:
    content = read_bytes(path)
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 4
    options.intra_op_num_threads = 1  # the products are small; blocks run side by side instead
    try:
        return onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no narrower base
        raise MimtError(f"{path}: not an ONNX model") from error
