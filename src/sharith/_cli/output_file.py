"""Writes the file of -o."""

import errno
import os
import re
import shutil
import stat
import sys
from contextlib import suppress

# A folder that is not ours to write, a file that is not ours to own, or one that is mounted.
_CANNOT_REPLACE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EXDEV)
_DESCRIPTOR = r"/dev/std(out|err)|/(dev|proc/[\w-]+)/fd/\d+"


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


def write_whole(path: str, data: bytes) -> None:
    is_stream = re.fullmatch(_DESCRIPTOR, path)  # whoever has it open would miss a new file
    try:
        old = os.stat(path)
    except FileNotFoundError:
        if is_stream or not os.path.basename(path):
            raise
        _replace(os.path.realpath(path), data, None)
        return
    if stat.S_ISREG(old.st_mode) and not is_stream:
        try:
            _replace(os.path.realpath(path), data, old)
            return
        except OSError as error:
            if error.errno not in _CANNOT_REPLACE:
                raise
    with open(path, "ab" if is_stream else "wb") as file:
        file.write(data)
