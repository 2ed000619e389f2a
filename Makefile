# Each target installs what it needs into .venv. `make demo PYTHON=python3.12` picks the Python.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel-check parity

demo: .venv/.installed
	$(BIN)/mimt transcribe examples/band.ogg -o out
	@echo; echo "The PDFs:"; ls "$(CURDIR)"/out/band/*.pdf

test: .venv/.installed-dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check:
	$(PYTHON) .ci/check_wheel.py

# The spleeter package needs Python 3.11 or older, and an environment of its own.
SPLEETER_PYTHON ?= python3.11
PARITY := runs/parity

parity: .venv/.installed $(PARITY)/env/.installed
	XDG_CACHE_HOME="$(CURDIR)/$(PARITY)/cache" \
		$(BIN)/python -m benchmarks.spleeter_parity $(PARITY)/env/bin/python $(PARITY)/models

# Without the pin, pip tries every release of JAX, which TensorFlow 2.12 asks for and never loads.
$(PARITY)/env/.installed:
	$(SPLEETER_PYTHON) -m venv $(PARITY)/env
	$(PARITY)/env/bin/python -m pip install spleeter==2.4.2 tensorflow==2.12.1 jax==0.4.13 "numpy<1.24"
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else \
		"mimt needs Python 3.11 or later; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[train,dev]"
	@touch $@ .venv/.installed
