"""The figures, by what they measure."""
