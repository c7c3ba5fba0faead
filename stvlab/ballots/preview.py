"""A file as the reader understood it, for a screen on which the user can correct that.

Every correction is a set of `read_ballots` options, so that a notebook can repeat it.
"""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stvlab.ballots.ballots import Ballots
from stvlab.ballots.detection import labels
from stvlab.ballots.detection.judge import Role, Verdict
from stvlab.ballots.names import likely_aliases
from stvlab.ballots.options import Options
from stvlab.ballots.reading import ballots_of, examine, named
from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import AmbiguityError, Answer

# The roles that a user may give. The reader also finds "oval", "group", "contest",
# "other question" and "undecided".
ROLES = (
    "candidate", "rank", "ranking", "voter", "count", "sampling weight", "covariate", "ignored",
)  # fmt: skip
_LAYOUT_OF = {"candidate": "candidates", "rank": "ranks", "ranking": "lists", "voter": "long"}
_RANKING_OPTIONS = ("candidates", "layout", "question")
_UNDECIDED = Role("undecided", "")


class ColumnRole(NamedTuple):
    """``item`` is the name that a candidate's column gives its candidate."""

    name: str
    role: str
    evidence: str
    item: str = ""


@dataclass(frozen=True)
class Preview:
    """Exactly one of ``ballots`` and ``problem`` is set.

    ``rows`` are the first cells under ``columns``. With no columns, as in a BLT file, they are its
    first lines, if it is plain text. ``look_alikes`` maps spellings to the names that they may be.
    """

    options: dict[str, Any]
    columns: list[ColumnRole] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    layout: str | None = None
    ballots: Ballots | None = None
    problem: InputError | None = None
    look_alikes: dict[str, str] = field(default_factory=dict)
    _own_names: frozenset[str] = frozenset()  # before any alias
    _order: tuple[str, ...] = ()  # the ranking's columns, best first

    @property
    def question(self) -> str | None:
        """The problem in plain words, if `answers` can settle it."""
        return self.problem.question if isinstance(self.problem, AmbiguityError) else None

    @property
    def answers(self) -> list[Answer]:
        """Each answer, with all the options to read by."""
        found = self.problem.answers if isinstance(self.problem, AmbiguityError) else ()
        return [Answer(label, self.options | options) for label, options in found]

    def renamed(self, names: Mapping[str, str]) -> dict[str, Any]:
        """The options with candidates renamed. Renaming one as another merges them."""
        earlier = Options.checked(self.options).aliases
        aliases = {old: names.get(new, new) for old, new in earlier.items()}
        shown = set(earlier.values())
        aliases |= {
            old: new
            for old, new in names.items()
            if old not in aliases and (old not in shown or old in self._own_names)
        }
        without = dict.fromkeys(names.get(name, name) for name in self.options.get("without", ()))
        aliases = {old: new for old, new in aliases.items() if old != new}
        return _tidied(self.options | {"aliases": aliases, "without": list(without)})

    def withdrawn(self, names: Iterable[str]) -> dict[str, Any]:
        """The options with exactly these candidates withdrawn."""
        return _tidied(self.options | {"without": list(names)})

    def with_role(self, name: str, role: str) -> dict[str, Any]:
        """The options that give a column one of `ROLES`, and leave the others as they are."""
        one_of("role", role, ROLES)
        before = {column.name: column.role for column in self.columns}
        was = before[one_of("column", name, before)]
        after = before | {name: role}
        if role in {"count", "sampling weight", "ranking"} or (role, self.layout) == (
            "rank",
            "long",
        ):
            after = {n: "ignored" if r == role and n != name else r for n, r in after.items()}

        def having(kind: str) -> list[str]:
            return [column for column, found in after.items() if found == kind]

        options = dict(self.options)
        columns = Options.checked(options).columns
        ignored = [column for column in columns.get("ignore", ()) if column != name]
        if was in _LAYOUT_OF or role in _LAYOUT_OF:
            ranking = self._ranking_options(name, role, {r: having(r) for r in _LAYOUT_OF})
            columns = ranking.pop("columns", {})
            options = {k: v for k, v in options.items() if k not in _RANKING_OPTIONS} | ranking
        options["columns"] = _tidied(columns | {"ignore": ignored + [name] * (role == "ignored")})
        if "count" in (was, role):
            options["weight"] = next(iter(having("count")), False)
        if "sampling weight" in (was, role):
            options["sampling_weights"] = next(iter(having("sampling weight")), None)
            options["weight"] = next(iter(having("count")), False)
        if role == "covariate" or options.get("covariates") is not None:
            return _tidied(options) | {"covariates": having("covariate")}
        return _tidied(options)

    def _ranking_options(
        self, name: str, role: str, having: dict[str, list[str]]
    ) -> dict[str, Any]:
        layout = self.layout or ""
        if role in _LAYOUT_OF and (layout != "long" or role == "ranking"):
            is_kept = (role, layout) in {("candidate", "scores"), ("ranking", "boxes")}
            layout = layout if is_kept else _LAYOUT_OF[role]
        if layout == "long":
            return {"columns": {r: having[r] for r in ("voter", "candidate", "rank")}}
        if layout == "ranks":
            earlier = [c.name for c in sorted(self.columns, key=self._rank) if c.name != name]
            ranks = [column for column in earlier if column in having["rank"]]
            if role == "rank":
                label = labels.rank_label(name)
                ranks.insert(max(label.rank - 1, 0) if label else having["rank"].index(name), name)
            return {"columns": {"ranks": ranks}}
        if layout in {"lists", "boxes"}:
            return {"columns": {"ranking": having["ranking"]}, "layout": layout}
        if layout in {"candidates", "scores"}:
            items = {column.name: column.item or column.name for column in self.columns}
            kept = {"layout": layout} if self.options.get("layout") == layout else {}
            kept |= {"question": self.options["question"]} if self._is_grid else {}
            return {"candidates": [items[column] for column in having["candidate"]], **kept}
        return {}

    def _rank(self, column: ColumnRole) -> int:
        return self._order.index(column.name) if column.name in self._order else len(self._order)

    @property
    def _is_grid(self) -> bool:
        return "question" in self.options and any(c.item not in {"", c.name} for c in self.columns)


def preview(data: bytes, name: str = "The file", *, height: int = 8, **options: Any) -> Preview:
    """Read a file as `read_ballots` would, and show the working. Bad input does not raise."""
    stream = io.BytesIO(data)
    stream.name = name
    verdict = Verdict()
    found: dict[str, Any]
    try:
        checked = Options.checked(options)
        verdict = examine(stream, checked)
        if isinstance(verdict.outcome, InputError):
            raise verdict.outcome
        marks = named(verdict.outcome, checked)
        found = {
            "ballots": ballots_of(marks, checked),
            "look_alikes": likely_aliases(marks),
            "_own_names": frozenset(verdict.outcome.candidates),
        }
    except InputError as error:
        found = {"problem": error}
    return Preview(options, **_cells(verdict, data, height), **found)


def _cells(verdict: Verdict, data: bytes, height: int) -> dict[str, Any]:
    table, reading = verdict.table, verdict.chosen
    if table is None:
        if (cells := verdict.cells) is not None:
            return {"rows": [cells.row(row) for row in range(min(height, len(cells.codes)))]}
        lines = data[:20_000].decode("utf-8-sig", "replace").splitlines()[:height]
        return {
            "rows": [
                [line] for line in lines if line.expandtabs().isprintable() and "�" not in line
            ]
        }
    body = table.columns[0].body
    parts = {column: labels.grid_label(column.label) for column in table.columns}
    items = {c: p[1] for c, p in parts.items() if p and reading and p[0] == reading.name}
    return {
        "columns": [
            ColumnRole(column.name, *verdict.roles.get(column, _UNDECIDED), items.get(column, ""))
            for column in table.columns
        ],
        "rows": [body.row(row) for row in range(min(height, len(body.codes)))],
        "layout": reading.layout if reading else None,
        "_order": tuple(column.name for column in reading.roles) if reading else (),
    }


def _tidied(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without the options that say nothing. An empty ``unranked`` says something."""
    return {
        k: v for k, v in options.items() if v not in (None, [], {}) or (k, v) == ("unranked", [])
    }
