from training.harmony.songs import sequenced

__all__ = ["sequenced"]
