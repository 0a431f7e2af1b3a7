"""The ways in which a reader refuses."""

from notchlang.engine.errors import Refusal


class ReadError(Refusal):
    """A file, or a figure of it, that has no trustworthy reading. Rows and columns count from 1."""


class Unknown(ReadError):
    """The curve is sound, but has no such figure: a brittle material has no proof stress."""


def quoted(cell: object) -> str:
    """Text from a file, made fit to stand in a one-line message."""
    text = "".join(c for c in " ".join(str(cell)[:200].split()) if c.isprintable())
    return f"`{text if len(text) <= 60 else text[:57] + '...'}`"
