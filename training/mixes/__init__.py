"""Synthesise labelled mixes."""
