"""Files, their limits, their formats and the migrations between those. Private."""
