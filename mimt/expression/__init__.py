"""Find how the notes are played: ornaments, techniques, hairpins and changes of pace. Private."""

from mimt.expression.finding import with_expression

__all__ = ["with_expression"]
