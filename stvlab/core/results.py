"""How every result shows itself, in a notebook and as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from stvlab.core.markup import NO_MATH, escape, html_table, readable_number


@dataclass(frozen=True)
class Summary:
    """A title, a few sentences and captioned tables, all plain text."""

    title: str
    lines: Sequence[str] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def text(self) -> str:
        blocks = ["\n".join([self.title, *self.lines])]
        for caption, table in self.tables.items():
            body = table.to_string(na_rep="-", float_format=readable_number, max_rows=60)
            blocks.append(f"{caption}\n{body}")
        return "\n\n".join(blocks)

    def html(self) -> str:
        parts = [f"<p><strong>{escape(self.title)}</strong></p>"]
        parts += [f"<p style='margin:.2em 0'>{escape(line)}</p>" for line in self.lines]
        for caption, table in self.tables.items():
            parts.append(f"<p style='margin:.8em 0 .2em'><em>{escape(caption)}</em></p>")
            parts.append(f"<div style='overflow-x:auto'>{html_table(table)}</div>")
        return f"<div class='{NO_MATH}'>{''.join(parts)}</div>"


class Result:
    """Base of results. Subclasses are ``@dataclass(frozen=True, eq=False, repr=False)``."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()
