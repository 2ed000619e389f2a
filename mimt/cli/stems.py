"""Moved to mimt.cli.work."""

import sys

from mimt.cli.work import stems

sys.modules[__name__] = stems
