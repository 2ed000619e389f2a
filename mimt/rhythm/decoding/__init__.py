"""From the witnesses' evidence to beats, bars and tempo."""
