"""From a text file's bytes to columns of text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from bayescr.errors import InputError
from bayescr.lazy import pa, pc
from bayescr.reading import vocabulary

MOST_COLUMNS = 2000
_SAMPLE_BYTES = 200_000
_NO_DELIMITER = "\x1f"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    return None


def as_utf8(content: bytes, name: str, encoding: str | None) -> tuple[bytes, list[str]]:
    notes = []
    encoding = encoding or _marked_encoding(content)
    try:
        if encoding:
            content = content.decode(encoding).encode()
        elif not content.isascii():
            content.decode()
    except LookupError:
        raise InputError(
            f"Unknown encoding {encoding!r}. Try cp1252, cp1250 or shift_jis."
        ) from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding} text. Check --encoding.") from None
        # Any one-byte code page keeps numbers right and distinct identifiers distinct.
        content = content.decode("cp1252", "backslashreplace").encode()
        notes.append(f"{name} was read as Windows-1252; if its labels look wrong, give --encoding.")
    if re.search(rb"[\x00-\x06\x0e-\x19]", content[:_SAMPLE_BYTES]):
        raise InputError(f"{name} is not a text file. Save it as CSV or xlsx.")
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    if b"\r" in content:
        content = re.sub(rb"\r\r?\n?", b"\n", content) if b"\r\r\n" in content else content
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not content.isascii():  # so that é matches é however it was typed
        content = unicodedata.normalize("NFC", content.decode()).encode()
    if content.lstrip().startswith(b"```"):  # pasted with its Markdown fence
        content = re.sub(rb"(?m)^```\w*$", b"", content)
    return content, notes


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=delimiter))
    except csv.Error:
        return [[line] for line in lines]


def _delimiter(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
        return declared[1]
    lines = [line for line in lines if not line.startswith("#")] or lines
    # A lone heading over cells such as "3,0" or "Ann Lee" means a single column.
    lone = re.fullmatch(r"[\w\" -]+", lines[0]) and vocabulary.role(lines[0]) in (
        "id",
        "count",
        "times",
    )
    if lone and not any(len(vocabulary.roles_in(line)) > 1 for line in lines[1:3]):
        return _NO_DELIMITER
    if all(re.fullmatch(r"[01]+ +\d+ *;", line.strip()) for line in lines):
        return " "  # capture histories as MARK takes them
    shares = {}
    for delimiter in "\t;|,":
        widths = Counter(len(row) for row in _split(lines, delimiter))
        shares[delimiter] = (len(lines) - widths[1]) / len(lines)
    for delimiter, share in shares.items():
        if share >= 0.4 and share >= 0.8 * max(shares.values()):
            return delimiter
    spaced = sum(bool(re.fullmatch(r"\s*\S+( +\S+)* +[\d.,?]+;?\s*", line)) for line in lines)
    return " " if spaced >= len(lines) / 2 else _NO_DELIMITER


def columns_of(content: bytes, name: str) -> tuple[list[Any], str]:
    """Every row of the file, short ones padded, and the delimiter that was found."""
    import pyarrow.csv

    sample = content[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
    lines = [line for line in sample if line.strip()][:500]
    if not lines:
        raise InputError(f"{name} is empty.")
    delimiter = _delimiter(lines)
    if delimiter == " ":
        content = re.sub(rb"(?i)(\d) +(?:or|and) +(?:more|over|above)", rb"\1+", content)
        content = re.sub(rb" +", b"\t", re.sub(rb"(?m)^ +| +$", b"", content))
        lines, delimiter = [re.sub(" +", "\t", line.strip()) for line in lines], "\t"
    width = Counter(map(len, _split(lines, delimiter))).most_common(1)[0][0]
    if width > MOST_COLUMNS:
        raise InputError(f"{name} has {width:,} columns, above the limit of {MOST_COLUMNS:,}.")
    ragged: dict[int, list[str]] = {}

    def set_aside(row: Any) -> str:
        ragged[row.number - 1] = next(csv.reader(io.StringIO(row.text), delimiter=delimiter), [])
        return "skip"

    names = [str(index) for index in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content if content.endswith(b"\n") else content + b"\n"),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(f"{name} cannot be split into rows; check its quotation marks.") from None
    columns = _with_ragged_rows(table, ragged, name)
    if content.count(b'"') % 2:
        for column in columns:
            if (row := pc.index(pc.match_substring(column, "\n"), True).as_py()) >= 0:
                raise InputError(f"{name}, row {row + 1}: a quotation mark is never closed.")
    return columns, delimiter


def _with_ragged_rows(table: Any, ragged: dict[int, list[str]], name: str) -> list[Any]:
    if not ragged:
        return table.columns
    width = max(table.num_columns, *map(len, ragged.values()))
    if width > MOST_COLUMNS or (width - table.num_columns) * table.num_rows > 10**8:
        raise InputError(f"{name} has a row of {width:,} cells, far more than its other rows.")
    is_ragged = np.zeros(table.num_rows + len(ragged), dtype=bool)
    is_ragged[list(ragged)] = True
    order = np.where(is_ragged, table.num_rows + np.cumsum(is_ragged), np.cumsum(~is_ragged)) - 1
    columns = []
    for index in range(width):
        regular = (
            table[index].chunks if index < table.num_columns else [pa.repeat("", table.num_rows)]
        )
        extra = pa.array([row[index] if index < len(row) else "" for row in ragged.values()])
        columns.append(pa.chunked_array([*regular, extra], pa.string()).take(order))
    return columns
