"""notchlang from Python."""

from __future__ import annotations

import os
from collections.abc import Mapping

from notchlang import session
from notchlang.results import Outcome, Product


class Session(session.Pipeline):
    """An ordered list of declarations, and the solves made so far.

    Each `run` sees what the earlier ones declared. Declaring a name again replaces it in place, in all that uses it.
    An input that fails changes nothing. Of the options, `memo`, `progress` and `reader` serve the frontends only.
    """

    @staticmethod
    def content_of(product: Product) -> bytes:
        from notchlang.render.files import content_of

        return content_of(product)


def run(
    script: session.Script, *, folder: str | os.PathLike[str] | None = None, overrides: Mapping[str, str] | None = None
) -> Outcome:
    """Run a script by itself: text, or the file at a `pathlib.Path`. Paths in text are relative to `folder`."""
    return Session(folder).run(script, overrides=overrides, redefine=False)
