"""Writes the file of -o."""

import errno
import os
import shutil
import stat
import sys
from contextlib import suppress

# A folder that is not ours to write, a file that is not ours to own, or one that is mounted.
_CANNOT_REPLACE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EXDEV)


def _replace(path: str, data: bytes, old: os.stat_result | None) -> None:
    temporary = os.path.join(os.path.dirname(path), f".sharith-{os.urandom(8).hex()}")
    mode = 0o600 if old else 0o666  # the old file may be secret
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if old:
            if sys.platform != "win32":
                os.chown(temporary, old.st_uid, old.st_gid)
            shutil.copystat(path, temporary)  # its mode, and its access lists
            os.utime(temporary)
        os.replace(temporary, path)
    finally:
        with suppress(OSError):
            os.remove(temporary)


def _is_standard_stream(status: os.stat_result) -> bool:
    """As /dev/stdout is. Whoever has that open would miss a new file."""
    for descriptor in 1, 2:
        with suppress(OSError):
            if status.st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return True
    return False


def write_whole(path: str, data: bytes) -> None:
    try:
        old = os.stat(path)
    except FileNotFoundError:
        _replace(os.path.realpath(path), data, None)
        return
    is_stream = _is_standard_stream(old)
    if stat.S_ISREG(old.st_mode) and not is_stream:
        try:
            _replace(os.path.realpath(path), data, old)
            return
        except OSError as error:
            if error.errno not in _CANNOT_REPLACE:
                raise
    with open(path, "ab" if is_stream else "wb") as file:
        file.write(data)
