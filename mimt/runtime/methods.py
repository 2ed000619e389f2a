"""An entry of a method table."""

from typing import Any, Generic, Self, TypeVar

Function = TypeVar("Function")


class Method(str, Generic[Function]):
    """One way to do a job: `run` does it.

    The entry is also the text that describes it, as programs that list a table's methods expect.
    """

    run: Function

    def __new__(cls, description: str, run: Function) -> Self:
        method = super().__new__(cls, description)
        method.run = run
        return method

    def __getnewargs__(self) -> tuple[Any, ...]:
        return str(self), self.run
