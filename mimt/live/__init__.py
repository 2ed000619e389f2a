"""Sound as it arrives: from a microphone or a pipe, to disk and to notes. Private."""
