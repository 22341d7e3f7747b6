"""Opening a file, standard input, a data frame or an array as a `Sheet`."""

import io
import os
import re
import sys
import warnings
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from bayescr.errors import InputError, one_of
from bayescr.lazy import pa, pc, pd
from bayescr.reading import decoding
from bayescr.reading.headings import find_table, trimmed
from bayescr.reading.sheet import Sheet

MOST_BYTES = 2 * 10**9
MOST_WORKBOOK_CELLS = 20_000_000


def _refuse_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MOST_BYTES / 1e9:g} GB. Keep only the columns "
            "that are needed, or make a frequency table of it."
        )


def _content(source: Any) -> tuple[bytes, str, tuple[str, ...]]:
    if source == "-" or hasattr(source, "read"):
        stream, name = (
            (sys.stdin.buffer, "standard input") if source == "-" else (source, "the input")
        )
        content = stream.read(MOST_BYTES + 1)
        _refuse_size(name, len(content))
        return (
            (content.encode() if isinstance(content, str) else content),
            name,
            _file_behind(stream),
        )
    path = Path(source)
    try:
        _refuse_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            content = file.read() if path.is_file() else file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"There is no file {str(source)!r}. `bayescr datasets` lists the bundled names."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {str(source)!r}: {getattr(error, 'strerror', error)}."
        ) from None
    _refuse_size(path.name, len(content))
    return content, path.name, (str(path.absolute()),)


def _file_behind(stream: Any) -> tuple[str, ...]:
    """The file that a stream was opened on, where the system tells."""
    try:
        return (os.path.realpath(f"/dev/fd/{stream.fileno()}"),)
    except (AttributeError, OSError, ValueError):
        return ()


def _grid(name: str, columns: list[Any], **details: Any) -> Sheet:
    lines = np.arange(1, len(columns[0]) + 1 if columns else 1)
    return Sheet(
        name, details.pop("header", None), columns, lines, [*range(1, len(columns) + 1)], **details
    )


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, int | float):
        # A format such as 0000 is how a spreadsheet shows an identifier's leading zeros.
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format or "") else 0
        if float(value).is_integer():
            return str(int(value)).zfill(digits)
        return f"{value:.15e}"  # a form that cannot be taken for a thousands separator
    return "" if value is None else str(value)


def _worksheet_rows(worksheet: Any, name: str) -> list[list[str]]:
    worksheet.reset_dimensions()  # some programs declare a size that is not the true one
    rows, cells = [], 0
    for row in worksheet.iter_rows():
        rows.append([*map(_cell_text, row)])
        if (cells := cells + max(len(row), 1)) > MOST_WORKBOOK_CELLS:
            raise InputError(f"{name} has over {MOST_WORKBOOK_CELLS:,} cells. Save it as CSV.")
    return rows


def _from_workbook(content: bytes, name: str, sheet: str | int | None) -> Sheet:
    import openpyxl

    try:
        _refuse_size(
            name, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            filled = [
                title
                for title, each in sheets.items()
                if any(any(x is not None for x in row) for row in each.values)
            ]
            title = _choose_sheet(name, list(sheets), filled, sheet)
            rows = _worksheet_rows(sheets[title], name)
    except InputError:
        raise
    except Exception:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"{name} is damaged, or is not an xlsx workbook. Save it again.") from None
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
    return _grid(f"{name}, sheet {title}", columns)


def _choose_sheet(name: str, titles: list[str], filled: list[str], sheet: str | int | None) -> str:
    if sheet is None:
        if len(filled) > 1:
            raise InputError(
                f"{name} has several sheets: {', '.join(filled)}. Choose with --sheet."
            )
        return (filled or titles)[0]
    known = {str(at): title for at, title in enumerate(titles, start=1)}
    known |= {title.casefold().strip(): title for title in titles}
    return known.get(str(sheet).casefold().strip()) or one_of(str(sheet), titles, "sheet")


def _from_object(source: Any) -> Sheet:
    if isinstance(source, pd.Series):
        if source.index.name is not None:
            source = source.rename(source.name if isinstance(source.name, str) else "count")
        source = source.to_frame()
    if not isinstance(source, pd.DataFrame | np.ndarray | list | tuple | Mapping):
        raise InputError(
            f"Cannot read a {type(source).__name__}; give a path, a data frame or an array."
        )
    try:
        frame = pd.DataFrame(source)
    except (TypeError, ValueError):
        raise InputError(
            "Give a table of one or two dimensions, with rows of equal length."
        ) from None
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns, levels = [], {}
    for index, (_, values) in enumerate(frame.items()):
        if pd.api.types.is_numeric_dtype(values):
            cells = pa.array(
                values.astype("Int8") if pd.api.types.is_bool_dtype(values) else values
            )
            columns.append(pc.cast(cells, pa.string()).fill_null(""))
            continue
        if isinstance(values.dtype, pd.CategoricalDtype):
            levels[index] = list(dict.fromkeys(str(each).strip() for each in values.cat.categories))
        elif pd.api.types.infer_dtype(values) == "string":
            levels[index] = []
        columns.append(pa.array(values.astype("string").fillna("")).cast(pa.string()))
    is_named = list(frame.columns) != list(range(frame.shape[1]))
    header = [str(name).strip() for name in frame.columns] if is_named else None
    return trimmed(_grid("the table", columns, header=header, decimal=".", levels=levels))


def open_sheet(
    source: Any,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
) -> Sheet:
    if isinstance(source, Sheet):
        return source
    if decimal is not None:
        one_of(decimal, (".", ","), "decimal mark")
    if not (isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))):
        return _from_object(source)
    content, name, files = _content(source)
    if content.startswith(b"PK\x03\x04"):
        grid = _from_workbook(content, name, sheet)
    elif content.startswith((b"\xd0\xcf\x11\xe0", b"\x89HDF")):
        kind = (
            "a saved result: use `bayescr report`"
            if content[0] == 0x89
            else "an old or locked workbook: save it as xlsx"
        )
        raise InputError(f"{name} is {kind}.")
    elif sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    else:
        content, notes = decoding.as_utf8(content, name, encoding)
        columns, delimiter = decoding.columns_of(content, name)
        grid = _grid(
            name, columns, usual_decimal="." if delimiter == "," else None, notes=tuple(notes)
        )
    return find_table(replace(grid, decimal=decimal, files=files), header)
