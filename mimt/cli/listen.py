"""Moved to mimt.cli.work."""

import sys

from mimt.cli.work import listen

sys.modules[__name__] = listen
