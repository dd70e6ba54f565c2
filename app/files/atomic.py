"""Writing a file so that it is either whole or as it was before."""

import contextlib
import errno
import os
import secrets
import time
from pathlib import Path

from app.errors import StorageError
from nrw.values.phrases import phrase

_REMEDIES = {
    errno.ENOSPC: phrase("the disk is full. Free some space, or choose another place"),
    errno.EDQUOT: phrase("the disk quota is used up. Free some space, or choose another place"),
    errno.EROFS: phrase("the disk is read-only. Choose another place"),
    errno.ENOENT: phrase("its folder does not exist. Make the folder, or choose another place"),
    errno.EISDIR: phrase("it is a folder. Give the name of a file"),
}
_DENIED = phrase("it is read-only, or open in another program. Close it there, or choose another place")
# On Windows a virus scanner or an indexer holds a fresh file for a moment.
_RETRY_SECONDS = (0.02, 0.1, 0.3)


def write_atomically(path: Path, data: bytes) -> None:
    """Put `data` on the disk under `path`, whose folder must exist. Raises StorageError."""
    path = Path(os.path.realpath(path))  # Write through a link, and leave the link in place.
    partial = path.parent / f".{secrets.token_hex(6)}.partial"
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise OSError(phrase("it is a device or a pipe"))
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError  # Replacing asks only the folder, and would get round the protection.
        with partial.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        _replace(partial, path)
    except OSError as error:
        raise storage_error(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
    _sync_folder(path.parent)


def storage_error(path: Path, error: OSError) -> StorageError:
    """The failure to write `path`, in a user's words."""
    other = (
        _DENIED
        if isinstance(error, PermissionError)
        else phrase("{cause}. Choose another place", cause=error.strerror or error)
    )
    return StorageError(
        phrase("Cannot write {path}: {cause}.", path=path, cause=_REMEDIES.get(error.errno or 0, other))
    )


def _replace(partial: Path, path: Path) -> None:
    for pause in _RETRY_SECONDS:
        try:
            partial.replace(path)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    partial.replace(path)


def _sync_folder(folder: Path) -> None:
    """Make the new name survive a power cut. Windows and some network disks cannot, and say so."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
