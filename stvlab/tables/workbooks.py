"""Excel workbooks."""

import io
import warnings
import zipfile
from typing import Any

import numpy as np

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables import limits
from stvlab.tables.ambiguity import AmbiguityError
from stvlab.tables.cells import Cells, cell_text, encode_rows
from stvlab.tables.sources import Content

_MAX_ROWS = 2**20  # Excel's own limit


def is_workbook(content: Content) -> bool:
    return content.data.startswith(b"PK\x03\x04")


def workbook_sheets(content: Content, sheet: str | None) -> dict[str, Cells]:
    """The sheet asked for, or else every visible one that holds anything."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not bear on the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _read(content, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the zip and XML readers
        raise InputError(
            f"{content.name} is not a whole .xlsx workbook ({error}). "
            "Save it again as .xlsx or CSV."
        ) from error
    if not sheets:
        raise InputError(f"{content.name} is empty. Choose a file or sheet that holds data.")
    return sheets


def which_sheet(name: str, titles: list[str]) -> AmbiguityError:
    return AmbiguityError(
        f"{name} has data on {len(titles)} sheets: {listed(titles)}. "
        f"Choose one, as in sheet={titles[0]!r}.",
        "sheet",
        {title: title for title in titles},
    )


def _read(content: Content, sheet: str | None) -> dict[str, Cells]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
        _refuse_other_archives(content.name, archive.namelist())
        # zipfile never unpacks more of a member than the size that it declares.
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise InputError(
                f"{content.name} unpacks to more than {limits.MAX_UNPACKED_BYTES // 2**20} MiB, "
                "the limit for a workbook. Save the sheet as CSV."
            )
    book = load_workbook(io.BytesIO(content.data), read_only=True, data_only=True, keep_links=False)
    try:
        if sheet is None:
            pages = [page for page in book.worksheets if page.sheet_state == "visible"]
        else:
            pages = [book[one_of("sheet", sheet, [page.title for page in book.worksheets])]]
        sheets = {page.title: _cells(content.name, page) for page in pages}
    finally:
        book.close()
    return {title: cells for title, cells in sheets.items() if cells.codes.any()}


def _refuse_other_archives(name: str, members: list[str]) -> None:
    if "content.xml" in members:
        raise InputError(f"{name} is an OpenDocument file (.ods). Save it as .xlsx or CSV.")
    if "xl/workbook.bin" in members:
        raise InputError(f"{name} is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
    if "word/document.xml" in members:
        raise InputError(f"{name} is a Word document. Paste its table into a spreadsheet.")
    if "[Content_Types].xml" not in members:
        raise InputError(
            f"{name} is a zip archive of {listed(members)}, not a workbook. Unpack it, and choose "
            "the file that holds the data."
        )


def _cells(name: str, page: Any) -> Cells:
    page.reset_dimensions()  # exporters often state the wrong size
    lines = []

    def rows() -> Any:
        for line, row in enumerate(page.iter_rows(values_only=True), start=1):
            if line > _MAX_ROWS:
                raise ValueError(f"a sheet has more than {_MAX_ROWS:,} rows")
            limits.check_shape(name, line, len(row))
            if row.count(None) < len(row):
                lines.append(line)
                yield ["" if value is None else cell_text(value) for value in row]

    codes, texts = encode_rows(name, rows())
    return Cells(name, codes, texts, np.array(lines, np.int64), row_word="row")
