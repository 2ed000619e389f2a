"""The work behind the commands, which is imported only when one runs."""
