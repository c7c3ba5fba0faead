"""The count sheet, filled in as far as the current stage, and the exports."""

import ipywidgets as widgets

from stvlab.counting import Stage
from stvlab.counting.charts.sheet import sheet_html
from stvlab_widgets.counting.shared import HEIGHT
from stvlab_widgets.parts import Text, View, row, styled

_MAX_COLUMNS = 8
_MAX_CANDIDATES = 60


class SheetView(View):
    label = "Count sheet"

    def build(self) -> widgets.Widget:
        self.table = Text(kind="table", height=f"{HEIGHT}px", flex="1 1 600px")
        lab, exports = self.lab, self.add_controls("column")
        exports.place(Text("Download", kind="note"))
        exports.download("csv", "CSV", "count.csv", lambda: lab.result.to_csv().encode("utf-8-sig"))
        exports.download("json", "JSON", "count.json", lambda: lab.result.to_json().encode())
        exports.download("page", "Page", "count.html", lambda: lab.result.to_html().encode())
        return row(self.table, styled(exports.widget, flex="0 0 62px"), kind="split")

    def draw(self, stage: Stage) -> None:
        count = self.lab.result
        # A long count shows its first stage, then a window that ends at the current one.
        last = max(stage.number, min(len(count.stages), _MAX_COLUMNS))
        numbers = [1, *range(max(2, last - _MAX_COLUMNS + 2), last + 1)]
        self.table.html = sheet_html(count, numbers, stage.number, _MAX_CANDIDATES)
