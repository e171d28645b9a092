"""Reading with a limit on the size, and writing that never leaves half a file."""

import errno
import os
import secrets
import shutil
from pathlib import Path
from typing import IO, Any

from ..errors import InputError

PathName = str | os.PathLike[str]
Source = PathName | IO[Any]
READ_ONLY = errno.EACCES, errno.EPERM, errno.EROFS


class ReadOnlyError(InputError, PermissionError):
    """A file may not be written there. Programs that catch `OSError` catch this too."""

    def __str__(self) -> str:
        return str(self.args[0])


def name_of(source: object) -> str:
    """What to call a path or an open file in messages."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return os.fspath(name) if isinstance(name, str | os.PathLike) else "The file"


def read_bytes(source: Source, max_megabytes: int) -> bytes:
    """The content of a path or an open file, or an `InputError` if it is unreadable or too large.

    The content of a file that is open in text mode is encoded as UTF-8.
    """
    name, limit = name_of(source), max_megabytes * 10**6
    if isinstance(source, str) and "\n" in source:
        raise InputError("Expected a path, not a file's content. Wrap text in io.StringIO.")
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
        raise InputError(
            f"Expected a path or an open file, not {type(source).__name__}. "
            "Wrap bytes in io.BytesIO; pass a list of vertices to tmviz.Polygon."
        )
    try:
        if isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                data = file.read(limit + 1)
        else:
            data = source.read(limit + 1)
    except UnicodeError:
        raise InputError(f"{name}: It is open in the wrong encoding. Open it with 'rb'.") from None
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise InputError(f"{name}: Cannot read it: {cause}. Check the name and folder.") from None
    if len(data) > limit:
        raise InputError(f"{name}: It is larger than the limit of {max_megabytes} MB. Simplify it.")
    return data.encode(errors="replace") if isinstance(data, str) else bytes(data)


def checked_place(path: PathName) -> Path:
    """The absolute path to write to, with links and ~ resolved.

    Raises `InputError` if its folder is missing, or if it exists and is not a regular file.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected a path to write to, not {type(path).__name__}.")
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if os.path.exists(target) and not target.is_file():
        raise InputError(f"{path}: This is a folder or a device. Give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"{path}: There is no such folder. Make it first, or choose another.")
    return target


def write_bytes(path: PathName, data: bytes) -> None:
    """Write a temporary file and then rename it, so that a failure leaves the old file whole.

    An existing file keeps its permissions, and a symbolic link to it stays a link.
    """
    target = checked_place(path)
    temporary = target.with_name(f".tmviz-{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        with open(temporary, "xb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except OSError as error:
        error.filename, error.filename2 = os.fspath(path), None
        if error.errno in READ_ONLY:
            raise _read_only_error(error) from None
        raise
    finally:
        if os.path.exists(temporary):
            temporary.unlink()


def _read_only_error(cause: OSError) -> ReadOnlyError:
    error = ReadOnlyError(
        f"{cause.filename}: Cannot write it: {cause.strerror}. The file or its folder is "
        "read-only, or another program has it open. Save it under another name or elsewhere."
    )
    error.errno, error.strerror, error.filename = cause.errno, cause.strerror, cause.filename
    return error
