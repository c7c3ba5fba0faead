"""The page that counts and fits are reported on: one file, with no script, that prints well."""

from collections.abc import Iterable, Sequence

import pandas as pd

from stvlab.core.files import PathLike, write_atomically
from stvlab.core.markup import NO_MATH, escape, html_table

_STYLE = """
:root { color-scheme: light dark }
body { max-width: 1100px; margin: 2em auto; padding: 0 1em; font: 15px/1.5 system-ui, sans-serif }
h1 { margin-bottom: 0; line-height: 1.2 } h3 { margin-bottom: .2em }
h2 { margin: 1.6em 0 .5em; border-bottom: 1px solid #8886 }
h1, p, li { overflow-wrap: anywhere } p, ul { margin: .5em 0 } ul { padding-left: 1.2em }
p, ul, section, footer, figcaption { max-width: 52em }
footer { margin-top: 3em; opacity: .75; font-size: 13px }
aside { padding-left: 1em; border-left: 3px solid #0072b2; font-size: 14px }
.lead { margin-top: .2em; font-size: 18px } .reference { font-size: 13px }
.cautions { margin: 1em 0; padding: .5em 1em; border-left: 4px solid #d55e00; background: #d502 }
.tables { display: flex; flex-wrap: wrap; gap: 1em 2.5em; align-items: flex-start }
.tables > div, .wide { max-width: 100%; overflow-x: auto }
.wide + .wide { margin-top: 1.5em } .caption { margin: 1em 0 .3em; font-weight: 600 }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 3px 8px; border-bottom: 1px solid #8884; text-align: right; white-space: nowrap }
tbody th { font-weight: 400; text-align: left; vertical-align: top }
.tables th { max-width: 18em; white-space: normal; overflow-wrap: break-word }
.tables thead th { vertical-align: bottom }
figure { margin: 1.5em 0 } figure svg { border-radius: 4px } figcaption { font-size: 14px }
.flow text { fill: currentColor; font-size: 12px; dominant-baseline: middle }
pre { padding: .8em 1em; background: #8881; font-size: 13px; white-space: pre-wrap;
  overflow-wrap: anywhere }
@page { margin: 16mm }
@media print {
  :root { color-scheme: light; print-color-adjust: exact }
  body { max-width: none; margin: 0; padding: 0; font-size: 10pt }
  table { font-size: 7.5pt } th, td { padding: 1px 4px }
  figcaption, pre, aside, .reference, footer { font-size: 8.5pt }
  .tables { display: block } .tables > div { display: inline-block; margin: 0 1em 1em 0;
    vertical-align: top }
  .tables > div, .wide { overflow: visible }
  h2, h3, .caption { break-after: avoid }
  figure, section, tr, pre, .cautions { break-inside: avoid }
}
"""
# A longer or wider table is cut into pieces, which stand side by side or fit a printed page.
_ROWS, _COLUMNS = 20, 11


def page(title: str, lead: str, cautions: Sequence[str], body: Iterable[str], footer: str) -> str:
    """``body`` is HTML already. The rest is plain text."""
    box = f'<div class="cautions" role="note"><b>Read this first</b>{bullets(cautions)}</div>'
    return f"""<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><style>{_STYLE}</style></head>
<body class="{NO_MATH}">
<main>
<h1>{escape(title)}</h1>
<p class="lead">{escape(lead)}</p>
{box if cautions else ""}
{chr(10).join(body)}
</main>
<footer>{escape(footer)}</footer>
</body>
</html>
"""


def paragraphs(lines: Iterable[str], kind: str = "") -> str:
    start = f'<p class="{kind}">' if kind else "<p>"
    return "".join(f"{start}{escape(line)}</p>" for line in lines)


def bullets(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return items and f"<ul>{items}</ul>"


def table(caption: str, frame: pd.DataFrame) -> str:
    """Every cell of a table, under its caption."""
    frame = frame.rename_axis(index=[None] * frame.index.nlevels)  # a row of its own otherwise
    pieces = (
        html_table(frame.iloc[rows, columns], max_rows=_ROWS)
        for columns in _even_slices(frame.shape[1], _COLUMNS)
        for rows in _even_slices(len(frame), _ROWS)
    )
    shown = "".join(f"<div>{piece}</div>" for piece in pieces)
    return f'{paragraphs([caption], "caption")}<div class="tables">{shown}</div>'


def _even_slices(length: int, most: int) -> list[slice]:
    size = -(-length // -(-length // most)) if length else 1
    return [slice(start, start + size) for start in range(0, length, size)]


def delivered(text: str, path: PathLike | None, encoding: str = "utf-8") -> str:
    """Hand text on, and write it to a file too if one is named."""
    if path is not None:
        write_atomically(path, text.encode(encoding))
    return text
