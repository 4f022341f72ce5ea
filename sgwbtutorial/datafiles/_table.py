"""Split a text table into cells, find its columns and read their numbers.

Every reader of tables goes through :func:`read_table`. What a file makes plain is accepted:
any common separator, decimal commas, comments, titles and blank rows. What it leaves open to
two readings is refused, with the line.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Array, Mask
from .._errors import warn
from .._files import FilePath, existing, read_lines

_UNSIGNED = r"(?:(?:\d+(?:[.,]\d*)?|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?|\u221e|nan)"
_COMPLEX = rf"(?:[-+]?{_UNSIGNED}(?=[-+]))?[-+]?{_UNSIGNED}[ij]"
_NUMBER = re.compile(rf"[-+]?{_UNSIGNED}|{_COMPLEX}|\({_COMPLEX}\)", re.I)
_FOR_PYTHON = str.maketrans({",": ".", "d": "e", "D": "e", "\u221e": "inf", "(": "", ")": ""})
# A spreadsheet's error values, such as #N/A and #DIV/0!, are cells and not comments.
_HASH = r"#(?!N/A|[A-Z/0]+[!?]|#+(?:[,;\t]|$))"
_COMMENT = re.compile(rf'\s*"?(?:{_HASH}|#+\s*$|%|//|!|```|~~~)')
_REMARK = re.compile(rf"\s{_HASH}.*")
# In order of preference; " " stands for any run of spaces and tabs.
_SEPARATORS = (";", "\t", " ", ",")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The ``rows`` of a file, and the lines above them: as text, and split into columns."""

    name: str
    preamble: str
    headings: list[Row]
    rows: list[Row]

    def error(self, row: int, problem: str) -> ValueError:
        """An error that points at one of the rows."""
        return ValueError(f"{self.name}, line {self.rows[row].line}: {problem}")

    def require(self, ok: Mask, values: Array, name: str, expected: str) -> None:
        """Raise an error for the first row in which ok is false."""
        if not ok.all():
            row = int(np.argmin(ok))
            raise self.error(row, f"{name} must be {expected}, but got {values[row]:g}")

    def named(self, patterns: Mapping[str, str]) -> dict[str, int]:
        """The columns whose names match the patterns, in the heading that matches most."""
        best: dict[str, list[int]] = {}
        line = 0
        for heading in self.headings:
            names = [_plain_name(cell) for cell in heading.cells]
            found = {
                key: columns
                for key, pattern in patterns.items()
                if (columns := [i for i, name in enumerate(names) if re.fullmatch(pattern, name)])
            }
            if len(found) >= len(best):
                best, line = found, heading.line
        for key, columns in best.items():
            if len(columns) > 1:
                raise ValueError(
                    f"{self.name}, line {line}: columns {columns[0] + 1} and {columns[1] + 1} "
                    f"could both be {key}; remove or rename one"
                )
        return {key: columns[0] for key, columns in best.items()}

    def numeric_columns(self) -> list[int]:
        """The columns that hold numbers."""
        sample = (row.cells for row in self.rows[:200])
        return sorted({i for cells in sample for i, x in enumerate(cells) if _NUMBER.fullmatch(x)})

    def titles(self, column: int) -> list[str]:
        """What each heading says of one column."""
        return [cell for row in self.headings for cell in row.cells[column : column + 1] if cell]

    def name_unused(self, used: Iterable[int], understood: str = "(?!)") -> None:
        """Warn of columns that were not read, unless they count the rows or have this heading.

        A column of words is passed over if it says the same in every row.
        """
        words = {x for row in self.rows for x in enumerate(row.cells) if x[1][:1].isalpha()}
        varied = [i for i, n in Counter(i for i, _ in words).items() if n > 1]
        for i in sorted({*self.numeric_columns(), *varied} - set(used)):
            title = " ".join(self.titles(i))
            x = self.sample(i)
            counts = i == 0 < x.size and (np.diff(x) > 0).all() and not (x % 1).any()
            if not counts and not re.search(understood, title, re.I):
                warn(
                    f"{self.name}: column {i + 1} ({title or 'no heading'}) was not used. If it "
                    "bears on the others, as a mask or a scale does, apply it and then remove it"
                )

    def sample(self, column: int) -> Array:
        """The first numbers of a column, to tell what it holds."""
        cells = (x for row in self.rows[:200] for x in row.cells[column : column + 1])
        return _values(cells)

    def numbers(self, columns: Mapping[str, int], real_part: str = "") -> Array:
        """The given columns, with shape (n_columns, n_rows). Only one may be complex."""
        texts = [
            [cells[i] if i < len(cells) else "" for i in columns.values()] for _, cells in self.rows
        ]
        for row, cells in enumerate(texts):
            for name, text in zip(columns, cells, strict=True):
                if not _NUMBER.fullmatch(text):
                    got = f"{text!r:.40}" if text else "an empty cell"
                    grouped = re.fullmatch(r"-?\d{1,3}([,.' ]\d{3})+([.,]\d+)?", text)
                    advice = "; save it without thousands separators" if grouped else ""
                    raise self.error(row, f"{name} must be a number, but got {got}{advice}")
        self._check_commas(texts)
        values = np.array([[_value(x) for x in cells] for cells in texts]).T
        for name, z in zip(columns, values, strict=True):
            if name != real_part:
                self.require((z.imag == 0) | ~np.isfinite(z.real), z, name, "real")
        return np.array(values.real)

    def _check_commas(self, texts: list[list[str]]) -> None:
        """A comma in a number is a decimal comma, unless it could mark thousands."""
        commas = [(row, x) for row, cells in enumerate(texts) for x in cells if "," in x]
        if not commas:
            return
        row, text = commas[0]
        point = next((x for cells in texts for x in cells if "." in x), None)
        if point or all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", x) for _, x in commas):
            beside = f", since the file also has {point!r}" if point else ""
            raise self.error(
                row,
                f"the comma in {text!r} could mark decimals or thousands{beside}; "
                "save the file with decimal points and no thousands separators",
            )


def read_table(path: FilePath, max_megabytes: int) -> Table:
    """The table of numbers in a text file."""
    file = existing(path)
    lines = list(_records(read_lines(file, max_megabytes), file.name))
    content = [(n, text) for n, text in lines if not _COMMENT.match(text)]
    sample = [text for _, text in content[:100] + content[-100:]]
    separator = max(_SEPARATORS, key=lambda s: sum(_fit(_split(text, s)) for text in sample))
    try:
        rows = [Row(n, _split(text, separator)) for n, text in content]
    except csv.Error as error:
        raise ValueError(f"{file.name} is not a table of numbers ({error})") from None

    first = _first_data_row(rows, file.name)
    labels = [cell for cell in rows[first].cells if cell]
    if labels == [str(i) for i in range(len(labels))] and rows[first + 1 :]:
        first += 1  # pandas heads unnamed columns 0, 1, 2...
    titles = {tuple(row.cells) for row in rows[:first]}  # files joined end to end repeat them
    rows = [row for row in rows[first:] if tuple(row.cells) not in titles]
    if separator == "\t" and _padded_with_tabs(rows):
        rows = [Row(n, [cell for cell in cells if cell]) for n, cells in rows]
    used = [i for i in range(_width(rows)) if any(any(r.cells[i : i + 1]) for r in rows[:200])]
    above = [(n, text) for n, text in lines if n < rows[0].line]
    headings = [Row(n, _heading(text, separator, used)) for n, text in above]
    table = Table(file.name, "\n".join(text for _, text in above), headings, rows)
    _check_widths(table, separator)
    _check_upright(table)
    return table


def _records(lines: list[str], name: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, joined where a quoted cell holds a line break."""
    numbered = enumerate(lines, 1)
    for n, text in numbered:
        if text.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', text):
            if not _COMMENT.match(text):
                for _, more in numbered:
                    text += " " + more
                    if more.count('"') % 2:
                        break
                else:
                    raise ValueError(f"{name}, line {n}: a quotation mark is never closed")
        if "#" in text and '"' not in text and re.match(r"\s*[-+.\d]", text):
            text = _REMARK.sub("", text)
        if text.strip(' \t,;"'):
            yield n, text


def _split(text: str, separator: str) -> list[str]:
    if '"' not in text:
        cells = text.split(None if separator == " " else separator)
    elif separator == " ":
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"(?!\S)|\S+', text)]
    else:
        cells = next(csv.reader([text[:100_000]], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _value(text: str) -> complex:
    text = text.translate(_FOR_PYTHON)
    return complex(text[:-1] + "j" if text[-1] in "iI" else text)


def _values(cells: Iterable[str]) -> Array:
    return np.array([_value(cell).real for cell in cells if _NUMBER.fullmatch(cell)])


def _count(cells: list[str]) -> int:
    return sum(_NUMBER.fullmatch(cell) is not None for cell in cells)


def _fit(cells: list[str]) -> float:
    """How well a separator has split a line: numbers count for it, other cells against."""
    numbers = _count(cells)
    return numbers - (sum(map(bool, cells)) - numbers) / 100 if numbers > 1 else 0


def _width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _first_data_row(rows: list[Row], name: str) -> int:
    """Where the numbers start. A spoilt row just above them is data too, not a title."""
    full = max((_count(row.cells) for row in rows[-100:]), default=0)
    if full < 2:
        seen = f"line {rows[-1].line} is {' '.join(rows[-1].cells)!r:.60}" if rows else "no data"
        raise ValueError(f"{name} must have rows of two or more numbers, but has none ({seen})")
    counts = Counter(n for row in rows[-100:] if (n := _count(row.cells)) > 1)
    usual = counts.most_common(1)[0][0]
    first = next(i for i, row in enumerate(rows) if _count(row.cells) >= usual)
    while first:
        above = rows[first - 1].cells
        numbers = _count(above)
        same_shape = len(above) == len(rows[first].cells)
        if not numbers or not (same_shape or 2 * numbers > sum(map(bool, above))):
            break
        first -= 1
    return first


def _padded_with_tabs(rows: list[Row]) -> bool:
    """Whether extra tabs only line the columns up, and do not stand for empty cells."""
    filled = {sum(map(bool, row.cells)) for row in rows}
    return len(filled) == 1 and len({len(row.cells) for row in rows}) > 1


def _heading(text: str, separator: str, used: list[int]) -> list[str]:
    """A line above the data as one cell for each column, or no cells if it does not fit."""
    text = re.sub(r'^(\s*"?)[#%/!]+ *', r"\1", text)
    own = _split(text, separator)
    splits = [
        own,
        re.split(r"\t+| {2,}", text),
        re.split(r"[,;|]", text),
        re.split(r"\s+(?![\s(\[])", text),  # a unit in brackets stays with its name
    ]
    if separator in ",;" and len(own) > 1:
        return own
    for cells in splits:
        names = [cell.strip() for cell in cells if cell.strip()]
        if len(names) == len(used):
            placed = dict(zip(used, names, strict=True))
            return [placed.get(i, "") for i in range(used[-1] + 1)]
    if separator != "\t" or len(own) < 2:
        return []
    # A heading wider than the rows has spare tabs that line its names up with the numbers.
    return own if len(own) <= used[-1] + 1 else [cell for cell in own if cell]


def _plain_name(cell: str) -> str:
    """A column's name in lower case, without its unit or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", cell).casefold()))


def _check_upright(table: Table) -> None:
    """Refuse a wide table whose first row rises like a frequency, far above the second."""
    if 2 <= len(table.rows) <= len(table.rows[0].cells):
        top, second = (_values(row.cells) for row in table.rows[:2])
        rises = len(top) > 1 and np.isfinite(top).all() and (np.diff(top) > 0).all()
        if rises and (np.abs(second[np.isfinite(second)]) < top[1] / 1000).all():
            raise table.error(
                0, "the frequencies seem to run along this row; save the transpose, in columns"
            )


def _check_widths(table: Table, separator: str) -> None:
    """Refuse a row whose cells may have slid into the wrong columns."""
    width = max([_width(table.rows), *(len(row.cells) for row in table.headings)])
    numbers = max(table.numeric_columns()) + 1
    for row, (_, cells) in enumerate(table.rows):
        if _count(cells[width:]) or (separator == " " and len(cells) < min(width, numbers)):
            raise table.error(
                row, f"expected {width} columns, but got {len(cells)}: {' '.join(cells)!r:.60}"
            )
    named = max((len(row.cells) for row in table.headings), default=0)
    if separator == "," and 1 < named < numbers and not any("." in x for x in table.rows[0].cells):
        raise table.error(
            0,
            f"the heading has {named} columns, but the rows have {numbers}; with decimal "
            "commas, separate the columns by semicolons",
        )
