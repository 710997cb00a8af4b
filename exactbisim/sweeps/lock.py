"""One sweep at a time in a folder. The system holds the lock, and lets go of it however the process ends."""

import errno
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from exactbisim.errors import InputError

NAME = ".exactbisim-lock"


@contextmanager
def locked(folder: Path, note: Callable[[str], None]) -> Iterator[None]:
    # The file stays: were it removed, two later sweeps could each lock a file of their own.
    with open(folder / NAME, "ab") as stream:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError(f"{folder}: another sweep is running in it; wait for that one, or stop it") from None
            note(f"note: {folder} cannot be locked ({error.strerror}), so take care to run one sweep in it at a time")
        yield
