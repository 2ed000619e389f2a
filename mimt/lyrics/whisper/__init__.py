"""Whisper (Radford et al. 2022), run by ONNX Runtime from its published weights."""
