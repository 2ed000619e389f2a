"""The recording as the page plays and shows it."""
