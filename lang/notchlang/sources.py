"""Every read of a script or a data file, and places within a script."""

from __future__ import annotations

import codecs
import hashlib
import ntpath
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from notchlang.engine.errors import Refusal

MAX_SCRIPT_BYTES = 5_000_000
MAX_DATA_BYTES = 500_000_000

_WINDOWS = os.name == "nt"
# Windows opens a device for these names in any folder and with any ending, and a hidden stream after a colon.
_DEVICE = re.compile(r"(?is)(?:con|conin\$|conout\$|prn|aux|nul|(?:com|lpt)[0-9¹²³]) *(?:\..*)?|.*:.*")

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the grammar and the library inside the package; a checkout keeps them at its root.
DATA_ROOT = _PACKAGE / "data" if (_PACKAGE / "data" / "grammar.lark").is_file() else _PACKAGE.parents[1]
LIBRARY = DATA_ROOT / "stdlib"


class Source(NamedTuple):
    """A script's text, with LF line ends. Its paths are relative to `folder`."""

    name: str
    text: str
    folder: Path
    library: bool = False


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}"

    def through(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)

    def spelling(self, text: str) -> Span:
        """A span for something that the script implies and does not write."""
        return Span(self.source._replace(text=text), 0, len(text))

    def holds(self, inner: Span) -> bool:
        return self.source == inner.source and self.start <= inner.start and inner.end <= self.end

    def __repr__(self) -> str:
        return f"<{self.place}:{self.column}>"


class DataFile(NamedTuple):
    name: str
    path: Path
    content: bytes
    digest: str


class SourceError(Refusal):
    """A file that cannot be had, or is no script."""


def read_disk(path: Path, limit: int) -> bytes:
    if path.exists() and not path.is_file():
        raise IsADirectoryError(0, "it is not a file")
    if (size := path.stat().st_size) > limit:
        raise OSError(0, f"it is larger than the limit of {limit // 1_000_000} MB")
    with path.open("rb") as stream:
        return stream.read(size)  # The system's own pseudo-files state no size, and some never end.


Reader = Callable[[Path, int], bytes]


class Sources:
    """Reads each file once, so that a run sees one version of it, and keeps its hash."""

    def __init__(self, reader: Reader = read_disk) -> None:
        self._reader = reader
        self.files: dict[Path, DataFile] = {}

    def __getstate__(self) -> dict[str, object]:
        return {"_reader": read_disk, "files": self.files}

    def data(self, name: str | Path, folder: Path, limit: int = MAX_DATA_BYTES) -> DataFile:
        path, name = locate(name, folder), str(name)
        if path not in self.files:
            try:
                content = self._reader(path, limit)
            except FileNotFoundError:
                raise SourceError(f"there is no file `{name}`", f"it was looked for at {path}") from None
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", None) or error
                raise SourceError(f"`{name}` cannot be read: {reason}", f"it was looked for at {path}") from None
            self.files[path] = DataFile(name, path, content, hashlib.sha256(content).hexdigest())
        return self.files[path]._replace(name=name)

    def agree_with(self, earlier: Sources) -> bool:
        """Whether every file that was read before is still as it was."""
        try:
            return all(self.data(path, path)._replace(name=old.name) == old for path, old in earlier.files.items())
        except SourceError:
            return False

    def script(self, name: str | Path, folder: Path) -> Source:
        file = self.data(name, folder, MAX_SCRIPT_BYTES)
        return Source(file.name, decode(file.content, file.name), file.path.parent)


def locate(name: str | Path, folder: Path) -> Path:
    """A text is a script's, and may be a stranger's; a Path is the user's own choice.

    Backslashes separate folders everywhere, so that a script written on Windows runs anywhere.
    """
    if isinstance(name, str):
        _refuse_shares_and_devices(name, str(folder))
    return Path(os.path.abspath(folder / _for_system(str(name).replace("\\", "/"))))


def _for_system(name: str) -> str:
    """Where the locale cannot spell a name, its file is named in UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode(errors="replace"))
    return name


def _refuse_shares_and_devices(name: str, folder: str) -> None:
    """By spelling alone: merely to ask whether a file on a share exists makes Windows log in to its host."""
    spelt = ntpath.normpath(name)
    if name.replace("/", "\\").startswith("\\\\") or spelt.startswith("\\??\\"):
        share, own = (ntpath.splitdrive(ntpath.normpath(path))[0].lower() for path in (name, folder))
        if not share or share != own:
            hint = "a script reaches only the share that it lies on: copy the file, or give the share a drive letter"
            raise SourceError(f"`{name}` is on a network share, or is a device", hint)
    if _WINDOWS and _DEVICE.fullmatch(ntpath.basename(spelt)):
        raise SourceError(f"`{name}` is no name for a file on Windows", "rename the file")


def library_module(parts: tuple[str, ...]) -> Source:
    path = LIBRARY.joinpath(*parts).with_suffix(".notch")
    return Source(f"stdlib/{'/'.join(parts)}.notch", decode(path.read_bytes(), path.name), path.parent, library=True)


def library_names() -> list[str]:
    return sorted(".".join(path.relative_to(LIBRARY).with_suffix("").parts) for path in LIBRARY.rglob("*.notch"))


def decode(content: bytes, name: str) -> str:
    """UTF-8 with or without a byte-order mark, UTF-16 with one, else Windows-1252."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise SourceError(f"`{name}` is not a text file", "save the script as plain text, in UTF-8")
    return unify_lines(text)


def unify_lines(text: str) -> str:
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
