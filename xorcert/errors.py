"""The ways in which work ends without an answer."""


class InputError(ValueError):
    """Input that cannot be read. The message names the place and the cause."""

    def __init__(self, cause: str, place: str = "", excerpt: str = "") -> None:
        super().__init__(cause, place, excerpt)
        self.cause = cause
        self.place = place
        self.excerpt = excerpt

    def __str__(self) -> str:
        head = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{head}\n{self.excerpt}" if self.excerpt else head


class Undecided(Exception):
    """A time-out, a limit, or Z3 gave no verdict. Nothing is known about the answer."""


class Rejected(Exception):
    """The checker refused a certificate. The message names the step or claim, and why."""
