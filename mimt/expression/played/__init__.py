"""Marks that the notes and beats show by themselves."""
