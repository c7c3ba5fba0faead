"""A fit, or a series of fits, as one page. All that a model adds is its own description."""

import inspect
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from stvlab.core import __version__
from stvlab.core.errors import InputError
from stvlab.core.markup import escape
from stvlab.core.page import bullets, page, paragraphs, table
from stvlab.core.recipes import Given, recipe_of
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.model import Fit
from stvlab.inference.posterior_fit import PosteriorFit
from stvlab.plots.canvas import Plot, figure_html
from stvlab.plots.kinds import kinds_of

_UNKNOWN = (
    "The calls that made this fit are not known: it came from a step of a run, from a file that "
    "does not record them, or from other code than stvlab's."
)


def fit_page(result: Any, code: str | None = None, cautions: Sequence[str] = ()) -> str:
    """``code`` and ``cautions`` are for a lab, which knows how its fit was made."""
    fits = {"": result} if isinstance(result, Fit) else dict(result.fits)
    summary, data = result._summary(), [fit._data for fit in fits.values()]
    notes = [note for fit in fits.values() for note in fit.notes]
    body = [
        "<h2>The data</h2>",
        *(_data(label, fit._data) for label, fit in fits.items()),
        "<h2>The model</h2>",
        paragraphs(result.model._in_words()),
        paragraphs(_references(result.model), "reference"),
        "<h2>The estimates</h2>",
        bullets(line for line in summary.lines if line not in notes),
        *(table(caption, frame) for caption, frame in summary.tables.items()),
        "<h2>How sure they are</h2>",
        *dict.fromkeys(_intervals(label, fit) for label, fit in fits.items()),
        "<h2>Figures</h2>",
        *map(figure_html, plots_of(result).values()),
        "<h2>To make this again</h2>",
        _listing(code) if code else _remaking(result),
    ]
    cautions = [*cautions] + [
        f"{label}: {note}" if label else note for label, fit in fits.items() for note in _notes(fit)
    ]
    title = data[0].title if len(data) == 1 else f"{len(data)} polls"
    lead = re.sub(rf"[:,] {re.escape(title)}$|{re.escape(title)}, ", "", summary.title)
    footer = f"Fitted with stvlab {__version__}."
    return page(title or summary.title, lead if title else "", cautions, body, footer)


def plots_of(result: object) -> dict[str, Plot]:
    """Every kind of chart that suits a result."""
    plots = {}
    for kind, drawing in kinds_of(result).items():
        with suppress(InputError):
            plots[kind] = drawing(result)
    return plots


def _notes(fit: Any) -> list[str]:
    told = getattr(fit, "converged", True) or isinstance(fit, PosteriorFit)
    told = told or any("converge" in note for note in fit.notes)
    return [*["The fit had not converged, so its estimates may yet move."] * (not told), *fit.notes]


def _data(label: str, data: Any) -> str:
    summary = data._summary()
    lines = [line if line.endswith((".", "?")) else f"{line}." for line in summary.lines]
    if report := getattr(data, "report", None):
        lines += [f"Read as: {report.format}."] * bool(report.format)
        lines += ["Every ballot was read as it stood."] * (not report.sentences)
    tables = (table(caption, frame) for caption, frame in summary.tables.items())
    return "".join([f"<h3>{escape(label)}</h3>" * bool(label), bullets(lines), *tables])


def _references(model: object) -> Iterator[str]:
    """From the model's own documentation, so that the two cannot disagree."""
    documented = inspect.getdoc(type(model)) or ""
    section = re.search(r"^References\n-+\n(.*?)(?=^\w+\n-{3}|\Z)", documented, re.M | re.S)
    for entry in re.split(r"\n\n|\.\. \[\d+\]", section[1] if section else ""):
        if entry.strip():
            yield " ".join(entry.replace("*", "").split())


def _intervals(label: str, fit: Any) -> str:
    if not isinstance(fit, LikelihoodFit | PosteriorFit):
        return paragraphs(["This is a single best map, with no intervals. Sampling gives them."])
    try:
        frame: pd.DataFrame = fit.intervals()
    except InputError as error:
        return paragraphs([f"There are no intervals. {error}"])
    kind = "credible" if isinstance(fit, PosteriorFit) else "confidence"
    caption = f"{label}{': ' * bool(label)}Estimates with 95% {kind} intervals"
    blanks = ["A dash marks what is fixed, on a bound, or not determined by the data."]
    return table(caption, frame) + paragraphs(blanks * int(frame.isna().any(axis=None)))


def _remaking(result: Any) -> str:
    variable, data = ("fit", result._data_name) if isinstance(result, Fit) else ("series", "polls")
    if (recipe := recipe_of(result)) is None:
        saving = f"Keep it with {variable}.save(path), and sl.load(path) will give it back exactly."
        return paragraphs([f"{_UNKNOWN} {saving}"])
    said = []
    if recipe.data is None:
        said.append(f"{_UNKNOWN} This opens it from the file that it was saved in.")
    elif isinstance(recipe.data, Given):
        recipe = recipe.with_data(Given(data))
    elif isinstance(result, Fit) and not recipe.saved_files:
        saved = recipe_of(result._data)
        if saved and saved.saved_files:
            said.append(f"The data is also in the saved fit, as {saved.expression}.")
    if recipe.needs:
        said.append("Set the variables in the comments first: their source is not known.")
    asked = [f"# {name}: as given when this was fitted" for name in recipe.needs]
    lines = ["import stvlab as sl", "", *asked, *recipe.lines(variable, data)]
    return paragraphs(said) + _listing("\n".join(lines))


def _listing(code: str) -> str:
    return f"<pre><code>{escape(code.strip())}</code></pre>"
