"""The count sheet, filled in as far as the current stage, and the exports."""

from typing import TYPE_CHECKING

from stvlab.counting import Stage
from stvlab.counting.charts.sheet import sheet_html
from stvlab_widgets.counting.view import HEIGHT, CountView
from stvlab_widgets.parts.download import download_button
from stvlab_widgets.parts.layout import Text, column, row

if TYPE_CHECKING:
    from stvlab_widgets.counting.lab import CountLab

_MAX_COLUMNS = 8
_MAX_CANDIDATES = 60


class SheetView(CountView):
    def __init__(self, lab: "CountLab") -> None:
        super().__init__(lab)
        self.table = Text(kind="table")
        self.table.layout = {"height": f"{HEIGHT}px", "flex": "1 1 600px"}
        exports = column(
            Text("Download", kind="note"),
            download_button(
                lab, "CSV", "count.csv", lambda: lab.result.to_csv().encode("utf-8-sig")
            ),
            download_button(lab, "JSON", "count.json", lambda: lab.result.to_json().encode()),
            download_button(lab, "Page", "count.html", lambda: lab.result.to_html().encode()),
        )
        exports.layout.flex = "0 0 62px"
        self.widget = row(self.table, exports, kind="split")

    def show(self, stage: Stage) -> None:
        count = self.lab.result
        # A long count shows its first stage, then a window that ends at the current one.
        last = max(stage.number, min(len(count.stages), _MAX_COLUMNS))
        numbers = [1, *range(max(2, last - _MAX_COLUMNS + 2), last + 1)]
        self.table.html = sheet_html(count, numbers, stage.number, _MAX_CANDIDATES)
