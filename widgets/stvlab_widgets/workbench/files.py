"""A user's file, read as ballots, returns or a survey, with the working shown."""

import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import stvlab as sl
from stvlab.ballots import preview as ballot_files
from stvlab.core.errors import InputError
from stvlab.core.source import call
from stvlab.counting.rules import RULES
from stvlab.tables import AmbiguityError, read_frame
from stvlab.tables.columns import is_numeric, truth_values
from stvlab.tables.proposal import Proposal
from stvlab.tactical.reading import propose_survey
from stvlab.transitions.proposing import propose_returns
from stvlab.transitions.reading import Layout, election_in, without_label

KINDS = {
    "ballots": "Ranked ballots",
    "returns": "Election results",
    "choices": "A survey of votes",
}
ROWS = 6
_RETURNS_ROLES = ("unit", "votes", "party", "electorate", "covariate")
_SURVEY_ROLES = ("voter", "alternative", "chosen", "weight", "ballot", "covariate")
_HIGHEST_SCORE = 100  # a table of larger numbers holds votes, not ranks or ratings


@dataclass(frozen=True)
class File:
    """A user's file, with all that they have said about reading it."""

    name: str
    content: bytes = field(repr=False)
    options: Mapping[str, Any] = field(default_factory=dict)
    kind: str = ""  # one of KINDS, or "" to work it out
    roles: tuple[tuple[str, str], ...] = ()  # of returns and surveys, in the order given
    facts: Mapping[str, Any] = field(default_factory=dict)  # the ballots' rules and seats
    second: "File | None" = None  # the later election's returns
    on_disk: bool = True  # if not, a notebook has to carry it

    def stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = Path(self.name).name
        return stream

    def given(self, **options: Any) -> "File":
        """With these options too. None takes one away."""
        merged = {**self.options, **options}
        return replace(self, options={k: v for k, v in merged.items() if v is not None})

    def as_kind(self, kind: str) -> "File":
        return File(self.name, self.content, kind=kind, on_disk=self.on_disk)

    @property
    def reading(self) -> dict[str, Any]:
        """The options, with the reading that the chosen rules ask for where they are silent."""
        rules = self.facts.get("rules")
        return {**(RULES[rules].reading if rules else {}), **self.options}


class Sheet(NamedTuple):
    """A table's first rows. Each column has a name, a role, the evidence, and a short name."""

    name: str
    columns: list[tuple[str, str, str, str]]
    rows: list[list[str]]


@dataclass(frozen=True)
class Inspection:
    """Either ``data``, which the call ``source`` gives, or a ``problem``."""

    file: File
    sheets: list[Sheet] = field(default_factory=list)
    roles: tuple[str, ...] = ()  # those that the user may give
    data: Any = None
    source: str = ""
    problem: InputError | None = None
    answers: list[tuple[str, File]] = field(default_factory=list)
    doubts: tuple[str, ...] = ()
    preview: Any = None  # of ballots
    arguments: Mapping[str, Any] = field(default_factory=dict)  # of returns or a survey

    def with_role(self, column: str, role: str) -> File:
        if self.preview is not None:
            return self.read_by(self.preview.with_role(column, role))
        return replace(self.file, roles=(*self.file.roles, (column, role)))

    def read_by(self, options: Mapping[str, Any]) -> File:
        """The file under a preview's options, less those that only the rules brought."""
        brought = self.file.reading.keys() - self.file.options.keys()
        kept = {k: v for k, v in options.items() if k not in brought or v != self.file.reading[k]}
        return replace(self.file, options=kept)


def inspected(file: File) -> Inspection:
    """Read a file as its kind. With none, as ballots unless only another kind makes sense."""
    if file.kind:
        return _READERS[file.kind](file)
    ballots = _ballots(replace(file, kind="ballots"))
    is_ranked = ballots.data is not None and ballots.data.lengths.max() > 1
    if is_ranked or not (ballots.answers or any(sheet.columns for sheet in ballots.sheets)):
        return ballots
    survey = _choices(file.as_kind("choices"))
    if survey.data is not None and _marks_one_vote(survey.data):
        return survey
    if ballots.data is None and _holds_votes(returns := _returns(file.as_kind("returns"))):
        return returns
    others = [("It is a survey of votes", survey.file)] * (survey.data is not None)
    return replace(ballots, answers=ballots.answers + others) if ballots.answers else ballots


def _ballots(file: File) -> Inspection:
    name, options = Path(file.name).name, file.reading
    found = ballot_files.preview(file.content, name, height=ROWS, **options)
    columns = [(c.name, c.role, c.evidence, c.item or c.name) for c in found.columns]
    inspection = Inspection(
        file,
        [Sheet(name, columns, found.rows)] if found.rows or found.answers else [],
        ballot_files.ROLES,
        found.ballots,
        call("sl.read_ballots", file.name, **options),
        found.problem,
        preview=found,
    )
    answers = [(label, inspection.read_by(options)) for label, options in found.answers]
    return replace(inspection, answers=answers)


def _returns(file: File) -> Inspection:
    files = [file, file.second or file]
    options = dict(file.options)
    if "sheet" in options:
        options["sheets"] = (options.pop("sheet"),) * 2

    def propose() -> Proposal:
        known = {k: v for k, v in options.items() if k in ("sheets", "encoding")}
        return propose_returns(
            file.stream(), file.second.stream() if file.second else None, **known
        )

    def read(arguments: dict[str, Any]) -> tuple[Any, str]:
        arguments |= options
        made = sl.Returns(files[0].stream(), files[1].stream(), **arguments)
        return made, call("sl.Returns", *(each.name for each in files), **arguments)

    found = _tabular(file, propose, _returns_role, read, _RETURNS_ROLES)
    if "unmatched=" in str(found.problem):
        answer = ("Leave out the units that do not match", file.given(unmatched="drop"))
        return replace(found, answers=[answer])
    return found


def _choices(file: File) -> Inspection:
    def read(arguments: dict[str, Any]) -> tuple[Any, str]:
        arguments |= file.options
        made = sl.Choices.read(file.stream(), **arguments)
        return made, call("sl.Choices.read", file.name, **arguments)

    def propose() -> Proposal:
        return propose_survey(file.stream(), **file.options)

    return _tabular(file, propose, _survey_role, read, _SURVEY_ROLES)


def _tabular(
    file: File,
    propose: Callable[[], Proposal],
    assign: Callable[[dict[str, Any], dict[str, str], str, str], None],
    read: Callable[[dict[str, Any]], tuple[Any, str]],
    offered: tuple[str, ...],
) -> Inspection:
    """The library's proposal, amended by the user. Where it has none, theirs stands alone."""
    problem, data, source = None, None, ""
    try:
        proposal = propose()
    except InputError as error:
        problem, proposal = error, _undecided(file)
    arguments = dict(proposal.arguments)
    roles = {column: role for each in proposal.roles for column, role in each.items()}
    for column, role in file.roles:
        assign(arguments, roles, column, role)
    if problem is None or (file.roles and (file.second or file.kind != "returns")):
        try:
            problem, (data, source) = None, read(arguments)
        except InputError as error:
            problem = error
    asked = problem.answers if isinstance(problem, AmbiguityError) else ()
    return Inspection(
        file,
        [_sheet(table, roles) for table in proposal.tables],
        offered,
        data,
        source,
        problem,
        [(label, file.given(**options)) for label, options in asked],
        () if file.roles or {"elections", "sheets"} & set(file.options) else proposal.doubts,
        arguments=arguments,
    )


def _undecided(file: File) -> Proposal:
    tables, known = [], {k: v for k, v in file.options.items() if k in ("sheet", "encoding")}
    for each in filter(None, (file, file.second)):
        with suppress(InputError):
            tables.append(read_frame(each.stream(), **known))
    roles = [dict.fromkeys(table, "undecided") for table in tables]
    for table, found in zip(tables, roles, strict=True) if file.kind == "returns" else ():
        with suppress(InputError):
            found |= election_in(table, Layout(), None).roles
    return Proposal("", tuple(tables), tuple(roles), {})


def _sheet(table: pd.DataFrame, roles: Mapping[str, str]) -> Sheet:
    rows = table.head(ROWS).fillna("").astype(str).to_numpy().tolist()
    return Sheet(table.attrs["source"], [(c, roles.get(c, "unused"), "", c) for c in table], rows)


def _survey_role(arguments: dict[str, Any], roles: dict[str, str], column: str, role: str) -> None:
    for name in [name for name in _SURVEY_ROLES if name == role or arguments.get(name) == column]:
        if name in arguments:
            roles[arguments.pop(name)] = "covariate"
    roles[column] = role
    if role != "covariate":
        arguments[role] = column


def _returns_role(arguments: dict[str, Any], roles: dict[str, str], column: str, role: str) -> None:
    def short(name: str) -> str:
        """Side by side, "Lab 2017" and "Lab 2019" are the one column "Lab"."""
        for label in arguments.get("elections", ()):
            name = without_label(name, label) or name
        return name

    alone = {"unit", "party", "electorate", *["votes"] * ("party" in roles.values())}
    for other, was in roles.items():
        if short(other) == short(column):
            roles[other] = role
        elif role in alone and was == role:
            roles[other] = "covariate"
    having = {r: list({short(c): r for c in roles if roles[c] == r}) for r in _RETURNS_ROLES}
    named: dict[str, Any] = {r: having[r][0] for r in ("unit", "electorate") if len(having[r]) == 1}
    if having["party"] and having["votes"]:
        named |= {"parties": having["party"][0], "votes": having["votes"][0]}
    elif having["votes"]:
        named["parties"] = having["votes"]
    if demoted := [c for c in having["covariate"] if c == short(column)]:
        arguments["covariates"] = list(dict.fromkeys(arguments.get("covariates", []) + demoted))
    elif short(column) in arguments.get("covariates", ()):
        arguments["covariates"] = [c for c in arguments["covariates"] if c != short(column)]
    for name in ("unit", "electorate", "parties", "votes"):
        arguments.pop(name, None)
    arguments |= named


def _marks_one_vote(survey: Any) -> bool:
    """A long table of ranks can pass for a survey, with the first rank for the vote."""
    votes = survey.frame[survey.chosen].dropna()
    return not is_numeric(votes) or bool((truth_values(votes) >= 0).all())


def _holds_votes(returns: Inspection) -> bool:
    """Whether this is one election's results, or two."""
    if returns.data is not None:
        return bool(returns.data.after.to_numpy().max() > _HIGHEST_SCORE)
    with suppress(InputError):
        votes = election_in(read_frame(returns.file.stream()), Layout(), None).votes
        return bool((votes.median() > _HIGHEST_SCORE).sum() > 1)
    return False


_READERS = {"ballots": _ballots, "returns": _returns, "choices": _choices}
