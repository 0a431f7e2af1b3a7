"""Refusals: what code that knows no place in a script raises, for its caller to give it one."""


class Refusal(Exception):
    """Why there is no trustworthy answer, in the user's terms. It lies here so that every floor can import it."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.message = message
        self.hint = hint

    def __str__(self) -> str:
        return self.message


class EngineError(Refusal):
    """The one way in which the engine refuses."""
