"""What the stages run on: ONNX sessions, cores, background work, progress, bundled files."""
