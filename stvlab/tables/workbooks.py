"""Workbooks: xlsx through openpyxl, xls through xlrd, and ods through calamine."""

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
_LAST_DAY = 2_900_000  # of those that a datetime can hold, as Excel numbers them


def is_workbook(content: Content) -> bool:
    return content.data.startswith((ZIP, _XLS))


def workbook_sheets(content: Content, sheet: str | None) -> dict[str, Cells]:
    """The sheet asked for, or else every visible one that holds anything."""
    try:
        kind = "xls" if content.data.startswith(_XLS) else _checked_archive(content)
        sheets = {"xlsx": _xlsx_sheets, "xls": _xls_sheets, "ods": _ods_sheets}[kind](
            content, sheet
        )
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
                _check_cells(name, earlier + height * width)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(stream)


def _check_cells(name: str, cells: int) -> None:
    if cells > limits.MAX_WORKBOOK_CELLS:
        raise InputError(
            f"{name} has more than {limits.MAX_WORKBOOK_CELLS:,} cells, the limit for an .xls or "
            ".ods workbook. Save the sheet as CSV."
        )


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


def _xls_sheets(content: Content, sheet: str | None) -> dict[str, Cells]:
    """Calamine would set aside all the room that a sheet claims. xlrd holds only what it finds."""
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    options = {"logfile": io.StringIO(), "on_demand": True, "ragged_rows": True}
    with xlrd.open_workbook(file_contents=content.data, **options) as book:
        pages, size = {}, 0
        for number in range(book.nsheets):
            page = pages[book.sheet_names()[number]] = book.sheet_by_index(number)
            size += max(page.nrows * page.ncols, page._dimnrows * page._dimncols)
            _check_cells(content.name, size)
        return {
            title: _cells(content.name, ([*map(value, row)] for row in pages[title].get_rows()))
            for title in _wanted({t: not page.visibility for t, page in pages.items()}, sheet)
        }


def _ods_sheets(content: Content, sheet: str | None) -> dict[str, Cells]:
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
