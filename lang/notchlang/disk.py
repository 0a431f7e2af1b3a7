"""Writes: a file is replaced whole or not at all, and the cache is never needed."""

from __future__ import annotations

import contextlib
import errno
import hashlib
import os
import stat
import sys
from collections.abc import Callable
from pathlib import Path


def write_whole(path: Path, content: bytes, mode: int | None = None) -> None:
    """Write beside the target and rename, so that a failure or a reader never meets half a file.

    With no `mode`, a file keeps the one that it has.
    """
    path = Path(os.path.realpath(path))
    if path.exists():
        # A rename would replace a device or a read-only file on one system, and fail on another.
        if not path.is_file():
            raise OSError(errno.EINVAL, "it is not a file", str(path))
        if not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only", str(path))
        mode = mode or path.stat().st_mode
    draft = path.with_name(f".{path.name[:50]}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            if mode:
                draft.chmod(mode)
            stream.write(content)
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def cache_folder() -> Path:
    if chosen := os.environ.get("NOTCH_CACHE"):
        return Path(chosen).absolute()
    import platformdirs

    return Path(platformdirs.user_cache_dir("notchlang", appauthor=False))


def cached(name: str, key: str, build: Callable[[], bytes]) -> bytes:
    """The bytes that `build` gives, kept with a checksum. A damaged, unwritable or shared cache only costs time."""
    folder = _private_folder()
    if folder is None:
        return build()
    path = folder / f"{name}-{sys.implementation.cache_tag}-{key[:16]}.bin"
    with contextlib.suppress(OSError), path.open("rb") as stream:
        stored = stream.read() if _is_private(os.fstat(stream.fileno())) else b""
        if hashlib.sha256(key.encode() + stored[32:]).digest() == stored[:32]:
            return stored[32:]
    content = build()
    with contextlib.suppress(OSError):
        write_whole(path, hashlib.sha256(key.encode() + content).digest() + content, 0o600)
    return content


def _private_folder() -> Path | None:
    """What is cached gets unpickled, so whoever can write there can run code as this user."""
    with contextlib.suppress(OSError, RuntimeError, KeyError, ValueError):  # Each system's way to have no home.
        folder = cache_folder()
        # With no home, `~` stays as it is: a name in the working folder, which may be a stranger's.
        if folder.is_absolute():
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            return folder if _is_private(folder.stat()) else None
    return None


def _is_private(status: os.stat_result) -> bool:
    if sys.platform == "win32":
        return True  # Modes say nothing there; the user's own folders are closed to others by their access lists.
    return status.st_uid in (os.geteuid(), 0) and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
