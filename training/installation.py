"""Say in one line what to install when a library does not import."""

_EXTRA = "pip install -e '.[train]'"
_CPU_TORCH = "pip install torch --index-url https://download.pytorch.org/whl/cpu"


def what_to_install(error: ImportError) -> str:
    library = (error.name or "").partition(".")[0]
    if library in ("mimt", "training"):
        raise error  # our own fault, which no installing mends
    if not isinstance(error, ModuleNotFoundError):
        cause = str(error).strip().partition("\n")[0]
        return f"a library does not load ({cause}); in a new environment, run: {_EXTRA}"
    first = f"{_CPU_TORCH} (leave that out with a GPU), then " if library == "torch" else ""
    return f"{library} is not installed; run {first}{_EXTRA}"
