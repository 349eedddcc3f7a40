"""Files that are written whole or not at all."""

import contextlib
import csv
import io
import math
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from numbers import Integral, Real
from pathlib import Path

from fsi_sail.errors import InputError
from fsi_sail.files.protection import check_targets
from fsi_sail.files.text import PathLike

_held_drafts: ContextVar[dict[Path, Path] | None] = ContextVar("held_drafts", default=None)


def write_atomically(path: PathLike, content: str | bytes) -> Path:
    """Write text (as UTF-8) or bytes, making the folder. A failure leaves the earlier file.

    An input of the running command is refused.
    """
    path = Path(path)
    check_targets([path])
    data = content.encode(errors="replace") if isinstance(content, str) else content
    draft, held = path.parent / f".{os.urandom(8).hex()}.part", _held_drafts.get()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
        if held is None or path in held:
            draft.replace(path if held is None else held[path])
        else:
            held[path] = draft
    except OSError as error:
        problem = f"cannot be written ({error.strerror}); choose another place"
        raise InputError(problem, file=path) from None
    finally:
        if not held or held.get(path) != draft:
            with contextlib.suppress(OSError):
                draft.unlink()
    return path


@contextlib.contextmanager
def written_together() -> Iterator[None]:
    """Hold back what `write_atomically` writes in this block, and then replace all or none."""
    drafts: dict[Path, Path] = {}
    token = _held_drafts.set(drafts)
    try:
        yield
        replace_together(drafts)
    finally:
        _held_drafts.reset(token)
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def replace_together(drafts: Mapping[Path, Path]) -> None:
    """Move finished files into place, all or none. `drafts` maps each target to its new file.

    If one cannot be replaced, as on Windows while it is open, the earlier files are put back.
    """
    check_targets(drafts)
    backups: dict[Path, Path] = {}
    replaced: list[Path] = []
    try:
        for target in filter(os.path.lexists, drafts):
            backups[target] = target.with_name(f".{os.urandom(8).hex()}.earlier")
            try:
                os.link(target, backups[target], follow_symlinks=False)
            except (OSError, NotImplementedError):  # Not every file system has hard links.
                shutil.copy2(target, backups[target], follow_symlinks=False)
        for target, draft in drafts.items():
            os.replace(draft, target)
            replaced.append(target)
    except BaseException as error:
        stuck = [file for file in replaced if not _restore(file, backups.get(file))]
        kept = [f"{file.name} as {backups.pop(file).name}" for file in stuck if file in backups]
        if not isinstance(error, OSError):
            raise
        outcome = f"The earlier files are kept: {', '.join(kept)}" if kept else "Nothing is lost"
        raise InputError(
            f"cannot be written ({error.strerror or error}); close any program that has it open, "
            f"or choose another folder. {outcome}.",
            file=target,
        ) from error
    finally:
        for backup in backups.values():
            with contextlib.suppress(OSError):
                backup.unlink()


def _restore(file: Path, backup: Path | None) -> bool:
    """Put `backup` in the place of `file`, or remove a file that had none. Say if that worked."""
    with contextlib.suppress(OSError):
        if backup is None:
            file.unlink()
            return True
        try:
            os.replace(backup, file)
        except OSError:
            shutil.copyfile(backup, file)
        return True
    return False


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[object]]) -> Path:
    """Write `table_text` atomically. Text beyond ASCII gets the mark by which Excel knows UTF-8."""
    text = table_text(header, rows)
    return write_atomically(path, text if text.isascii() else "\ufeff" + text)


def table_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV with numbers in full, None and NaN left empty, and no text that acts as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value)) if math.isfinite(value) else ""
    text = " ".join(str(value).splitlines())
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
