"""Writes a plan to a file, whole or not at all."""

from __future__ import annotations

import json
import os
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ..._errors import InvalidInput
from ..._results.solution import Solution
from ..._text import join_names

if TYPE_CHECKING:
    from ..._wording.tables import Table

TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx")


def check_output(path: str | PathLike[str], extensions: Collection[str] = (*TABLE_EXTENSIONS, ".json")) -> None:
    """Refuses an unknown extension or a place that cannot be written, so that no solve is wasted."""
    if Path(path).suffix.lower() not in extensions:
        raise InvalidInput.of(
            str(path), f"the extension gives the format; the choices are {join_names(list(extensions))}"
        )
    with _refuse_os_errors(path):
        _create_beside(_resolve_target(path)).unlink()


def save(solution: Solution, path: str | PathLike[str]) -> None:
    """Writes the plan as CSV, TSV, xlsx or JSON, by the extension. An earlier file is only replaced by a whole one.

    Args:
        solution: what `solve` gave.
        path: CSV and TSV hold the shipments, xlsx every table, and JSON the whole solution.

    Raises:
        InvalidInput: if the extension is another, or the file cannot be written.
    """
    from ..._wording.tables.plan import tabulate_shipments  # Most commands only check a path, or save nothing.
    from .plans import list_sheets
    from .tables import DELIMITERS, write_delimited, write_sheets

    check_output(path)
    with replace_file(path) as temporary:
        if (extension := Path(path).suffix.lower()) in DELIMITERS:
            write_delimited(temporary, tabulate_shipments(solution), DELIMITERS[extension])
        elif extension == ".xlsx":
            write_sheets(temporary, list_sheets(solution))
        else:
            temporary.write_text(json.dumps(solution.to_json(), indent=2, ensure_ascii=False) + "\n", "utf-8")


def save_table(table: Table, path: str | PathLike[str]) -> None:
    """Writes one table as CSV, TSV or xlsx, as `save` does."""
    from .tables import DELIMITERS, list_rows, write_delimited, write_sheets

    check_output(path, TABLE_EXTENSIONS)
    with replace_file(path) as temporary:
        if delimiter := DELIMITERS.get(Path(path).suffix.lower()):
            write_delimited(temporary, table, delimiter)
        else:
            write_sheets(temporary, {table.name: list_rows(table)})


@contextmanager
def replace_file(path: str | PathLike[str]) -> Iterator[Path]:
    """Yields a temporary file, which takes the place of `path` if the block ends without an error.

    Raises:
        InvalidInput: in place of any OSError.
    """
    with _refuse_os_errors(path):
        target = _resolve_target(path)
        temporary = _create_beside(target)
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def _resolve_target(path: str | PathLike[str]) -> Path:
    """The file to replace. A link is written through, as a shell would."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise InvalidInput.of(str(path), "cannot be written: its folder does not exist")
    if target.exists() and not target.is_file():
        raise InvalidInput.of(str(path), "cannot be written: it is a folder or a device, not a file")
    if target.exists() and not os.access(target, os.W_OK):
        raise InvalidInput.of(str(path), "cannot be written: it is read-only")
    return target


def _create_beside(target: Path) -> Path:
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    temporary.touch(exist_ok=False)
    return temporary


@contextmanager
def _refuse_os_errors(path: str | PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInput.of(str(path), f"cannot be written: {error.strerror or error}") from None
