"""Workbooks: xlsx through openpyxl, and xls and ods through calamine."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any
from xml.parsers import expat

import numpy as np

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables import limits
from stvlab.tables.ambiguity import AmbiguityError, ask
from stvlab.tables.archives import ZIP, check_unpacked_size
from stvlab.tables.cells import Cells, cell_text, encode_rows
from stvlab.tables.sources import Content

_XLS = b"\xd0\xcf\x11\xe0"
_MAX_ROWS = 2**20  # Excel's own limit


def is_workbook(content: Content) -> bool:
    return content.data.startswith((ZIP, _XLS))


def workbook_sheets(content: Content, sheet: str | None) -> dict[str, Cells]:
    """The sheet asked for, or else every visible one that holds anything."""
    try:
        is_xlsx = not content.data.startswith(_XLS) and _checked_archive(content) == "xlsx"
        sheets = _xlsx_sheets(content, sheet) if is_xlsx else _calamine_sheets(content, sheet)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage can fail anywhere, and a panic in Rust is no Exception
        problem = (
            "damaged, or is an old or password-protected Office file that cannot be read"
            if content.data.startswith(_XLS)
            else "not a whole .xlsx or .ods workbook"
        )
        raise InputError(
            f"{content.name} is {problem} ({error}). Save it again as a plain .xlsx or CSV."
        ) from error
    if not (sheets := {title: cells for title, cells in sheets.items() if cells.codes.any()}):
        raise InputError(f"{content.name} is empty. Choose a file or sheet that holds data.")
    return sheets


def which_sheet(content: Content, titles: list[str]) -> AmbiguityError:
    return ask(
        f"{content.name} has data on {len(titles)} sheets: {listed(titles)}. Which is wanted?",
        "sheet",
        {title: content.sheet_prefix + title for title in titles},
    )


def _checked_archive(content: Content) -> str:
    name = content.name
    with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
        members = archive.namelist()
        # zipfile never unpacks more of a member than the size that it declares.
        check_unpacked_size(name, sum(member.file_size for member in archive.infolist()))
        if "content.xml" in members:
            with archive.open("content.xml") as stream:
                _check_ods_extent(name, stream)
            return "ods"
    if "xl/workbook.bin" in members:
        raise InputError(f"{name} is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
    if "word/document.xml" in members:
        raise InputError(f"{name} is a Word document. Paste its table into a spreadsheet.")
    if "[Content_Types].xml" not in members:
        raise InputError(f"{name} is an archive inside an archive. Unpack it first.")
    return "xlsx"


def _check_ods_extent(name: str, stream: IO[bytes]) -> None:
    """A few bytes of ODS can repeat a cell a billion times, and calamine would make them all."""
    earlier = height = width = row = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal earlier, height, width, row, column
        if tag == "table:table":
            earlier, height, width, row = earlier + height * width, 0, 0, 0
        elif tag == "table:table-row":
            row, column = row + abs(int(attributes.get("table:number-rows-repeated", 1))), 0
        elif tag.endswith("table-cell"):
            column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any("value" in key or "formula" in key for key in attributes):
                height, width = row, max(width, column)
                if earlier + height * width > limits.MAX_ODS_CELLS:
                    raise InputError(
                        f"{name} has more than {limits.MAX_ODS_CELLS:,} cells, the limit for an "
                        ".ods workbook. Save the sheet as CSV."
                    )

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(stream)


def _xlsx_sheets(content: Content, sheet: str | None) -> dict[str, Cells]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions, which do not bear on the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        stream = io.BytesIO(content.data)
        book = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        try:
            sheets, shown = {}, {p.title: p.sheet_state == "visible" for p in book.worksheets}
            for title in _wanted(shown, sheet):
                book[title].reset_dimensions()  # exporters often state the wrong size
                sheets[title] = _cells(content.name, book[title].iter_rows(values_only=True))
            return sheets
        finally:
            book.close()


def _calamine_sheets(content: Content, sheet: str | None) -> dict[str, Cells]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content.data))
    shown = {page.name: page.visible == SheetVisibleEnum.Visible for page in book.sheets_metadata}
    pages = {title: book.get_sheet_by_name(title) for title in _wanted(shown, sheet)}
    return {title: _cells(content.name, p.iter_rows()) for title, p in pages.items() if p.height}


def _wanted(shown: dict[str, bool], sheet: str | None) -> list[str]:
    return [t for t in shown if shown[t]] if sheet is None else [one_of("sheet", sheet, shown)]


def _cells(name: str, rows: Iterable[Sequence[Any]]) -> Cells:
    lines = []

    def filled() -> Iterator[list[str]]:
        for line, row in enumerate(rows, start=1):
            if line > _MAX_ROWS:
                raise ValueError(f"a sheet has more than {_MAX_ROWS:,} rows")
            limits.check_shape(name, line, len(row))
            if row.count(None) + row.count("") < len(row):
                lines.append(line)
                yield ["" if value is None else cell_text(value) for value in row]

    codes, texts = encode_rows(name, filled())
    return Cells(name, codes, texts, np.array(lines, np.int64), row_word="row")
