"""BLT: a line of sizes, ballots that end in 0, a lone 0, the names and a title."""

import csv
import re
from itertools import chain
from typing import TYPE_CHECKING

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.formats.blt_names import read_names
from stvlab.ballots.formats.scanning import Lines, ballot_count, filled_lines, one_line, whole
from stvlab.ballots.marks import SKIPPED, Mark, Marks, Rows, one_mark
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import ask
from stvlab.tables.delimited import lines_of
from stvlab.tables.text import Text

if TYPE_CHECKING:
    from stvlab.ballots import Ballots

_SIZES = re.compile(r"(\d{1,18})\s+(\d{1,18})(?![^\s#\[])(.*)", re.ASCII)
_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?(?:\*/|\Z)', re.DOTALL)
_TOKEN = re.compile(r'\[[^\]]*\]?|\([^)]*\)?|[#"].*|[^\s#"]+')
_COMMA_NAME = re.compile(r'^"?Candidate 1"?,', re.MULTILINE)
_PADDED_SIZES = re.compile(r"\A\s*\d+(?:[ \t]+\d+ *[,;]|[,;]\d+)[,; ]*$", re.MULTILINE)
_PADDED_ZERO = re.compile(r"0[,; ]*\n\s*0[,; ]*\n\s*[^\d\s,;]")
_NUMBERS = re.compile(r"[-=\d,; ]*")
_MAX_TITLE_LINES = 5
_ENOUGH_TO_DOUBT = 10


def is_blt(text: str, first_line: str) -> bool:
    if re.fullmatch(r"\d+,\d+,*", first_line) and _COMMA_NAME.search(text):
        return True
    text = _unpadded(text)
    has_sizes = re.search(r"^[ \t]*\d+[ \t]+\d+[ \t]*(#.*)?$", text[:4000], re.MULTILINE)
    return bool(has_sizes and re.search(r"\n[ \t]*0[ \t]*(#.*)?\n\s*[^\d\s]", text))


def _unpadded(text: str) -> str:
    """The text as it was before a spreadsheet added empty cells, or split it into cells."""
    if _PADDED_SIZES.search(text, 0, 4000) and _PADDED_ZERO.search(text):
        lines = (line.rstrip(",;\t ") for line in lines_of(text))
        return "\n".join(re.sub("[,;]", " ", n) if _NUMBERS.fullmatch(n) else n for n in lines)
    return text


def begins_like_blt(text: str) -> bool:
    widths = [len(line.split()) for _, line in filled_lines(text[:4000])]
    if len(widths) > 1 and len(set(widths[: max(2, len(widths) - 1)])) == 1:
        return False  # a matrix of numbers
    return bool(re.match(r"\s*\d+[ \t]+\d+\s+(-\d+\s+)*\d[\d\t =-]*\s0\b", text[:4000]))


def read_blt(source: Text, weight: str | bool | None = None) -> Marks:
    name, text, notes = source
    text = _unpadded(text)
    if "/*" in text:
        text = _COMMENT.sub(lambda found: found.group(1) or "\n" * found.group().count("\n"), text)
    lines = filled_lines(text)
    if re.match(r"\s*\d+,\d+[, ]*\n", text):
        lines = _without_commas(name, lines)
    body = _Body(name, weighted=weight is not False)
    rest = body.read(lines)
    if weight is None:
        body.check_weights()
    names = read_names(name, rest, body.size)
    return Marks(
        name,
        "BLT",
        names.candidates,
        *body.rows.arrays(),
        parties=names.parties,
        seats=body.seats or None,
        withdrawn=sorted(body.withdrawn),
        title=names.title,
        notes=[*notes, *body.notes, *names.notes],
    )


def _without_commas(name: str, lines: Lines) -> Lines:
    """The comma-separated dialect of MGGG's Scottish archive, which has no closing zeros."""
    in_ballots = True
    for index, (number, line) in enumerate(lines):
        if not (line := line.rstrip(", ")):
            continue
        if in_ballots and line[0].isdigit():
            yield number, line.replace(",", " ") + (" 0" if index else "")
            continue
        if in_ballots:
            in_ballots = False
            yield number, "0"
        try:
            cells = next(csv.reader([line]))
        except csv.Error as error:
            raise InputError(f"{name}, line {number}: {error}. Correct the line.") from error
        yield number, " ".join('"' + cell.replace('"', "'") + '"' for cell in cells[1:3] or cells)


class _Body:
    """Reads everything before the names."""

    def __init__(self, source: str, weighted: bool) -> None:
        self.rows, self.size, self.seats = Rows(source), 0, 0
        self.withdrawn: set[int] = set()
        self.notes: list[str] = []
        self._source, self._weighted = source, weighted
        self._codes = {"-": SKIPPED}
        self._with_ids = 0
        self._first_numbers: set[int] = set()
        self._surely_weights = False

    def read(self, lines: Lines) -> Lines:
        """Read up to the lone 0, and return the lines after it."""
        lines = chain([self._read_sizes(lines)], lines)
        codes, source = self._codes, self._source
        for number, line in lines:
            tokens = line.split()
            if len(tokens) > 1 and tokens[-1] == "0" and tokens[0].isdigit():
                try:
                    marks = [codes[token] for token in tokens[1:-1]]
                except KeyError:
                    pass
                else:
                    self.rows.add(marks, ballot_count(tokens[0], source, number), number)
                    continue
            if (rest := self._read_unusual(line, number, lines)) is not None:
                return chain([(number, rest)] if rest else [], lines)
        raise InputError(
            f"{source} ends before the lone 0 that closes the ballots. It may be cut short: copy "
            "it again, or add that line and then the candidates' names."
        )

    def check_weights(self) -> None:
        """After an id, OpenSTV writes a weight, but droop writes the first preference."""
        if self._surely_weights or self._first_numbers <= {1}:
            return
        doubt = "the number after each ballot's id could be a weight or the first preference"
        if self._with_ids >= _ENOUGH_TO_DOUBT:
            raise ask(
                f"{self._source}: {doubt}. Which is it?",
                "weight",
                {"It is a weight": True, "It is the first preference": False},
            )
        self.notes.append(f"Read as weights, though {doubt}; for the latter, pass weight=False.")

    def _refuse(self, number: int, problem: str) -> InputError:
        return InputError(f"{self._source}, line {number}: {problem}")

    def _read_sizes(self, lines: Lines) -> tuple[int, str]:
        first = 0
        for number, line in lines:
            if sizes := _SIZES.fullmatch(line):
                self.size, self.seats = int(sizes.group(1)), int(sizes.group(2))
                check_candidate_count(self.size, f"{self._source}, line {number}")
                if self.size == 0:
                    raise self._refuse(number, "there are no candidates. Correct the first number.")
                self._codes.update({str(n + 1): n for n in range(self.size)})
                return number, sizes.group(3)
            if not line.startswith("#"):
                first = first or number
                if whole(line.split()[0]) is not None or len(self.notes) == _MAX_TITLE_LINES:
                    break
                self.notes.append(f"Line {number} was skipped as a title: {line[:60]!r}.")
        raise self._refuse(
            first or 1,
            "a BLT file begins with the numbers of candidates and seats, such as '5 2'. "
            "If this is another format, name it with format=.",
        )

    def _tokens(self, line: str) -> list[str]:
        tokens = _TOKEN.findall(line.replace(" =", "=").replace("= ", "="))
        return tokens[:-1] if tokens and tokens[-1].startswith("#") else tokens

    def _read_unusual(self, line: str, number: int, lines: Lines) -> str | None:
        """Read a line token by token. If it closes the ballots, return what is left of it."""
        tokens, start = self._tokens(line), 0
        while start < len(tokens):
            token = tokens[start]
            if token.startswith("["):
                self._read_option(token, number)
            elif token.startswith("-") and whole(token[1:]) is not None:
                self.withdrawn.add(self._candidate(token[1:], number))
            elif whole(token) == 0 and (start + 1 == len(tokens) or tokens[start + 1][0] == '"'):
                return " ".join(tokens[start + 1 :])
            elif token.startswith('"') or token[0].isalpha():
                raise self._refuse(
                    number,
                    f"expected a ballot, not {token[:30]!r}. A lone 0 must come between the "
                    "ballots and the names.",
                )
            else:
                start = self._read_ballot(tokens, start, number, lines)
            start += 1
        return None

    def _read_ballot(self, tokens: list[str], start: int, number: int, lines: Lines) -> int:
        """Read the ballot that begins at ``start``, and return the place of its closing 0."""
        has_id = tokens[start].startswith("(")
        first = start + has_id + (self._weighted or not has_id)
        unfinished = self._refuse(number, "the ballot does not end in 0. Add the 0.")
        end, wrapped = first, False
        while end >= len(tokens) or whole(tokens[end]) != 0:
            if end < len(tokens):
                end += 1
                continue
            if len(tokens) - first > self.size or (following := next(lines, None)) is None:
                raise unfinished
            tokens += self._tokens(following[1])
            wrapped = True
            if whole(following[1]) == 0 or following[1].startswith('"'):
                raise unfinished
        try:
            marks = [self._mark(token, number) for token in tokens[first:end]]
        except InputError as error:
            raise (unfinished if wrapped else error) from None
        if wrapped:
            # Two ballots joined by a lost 0 nearly always repeat a candidate.
            if len(set(marks)) < len(marks):
                raise unfinished
            if not any("runs on" in note for note in self.notes):
                self.notes.append(
                    f"The ballot on line {number} runs on to the next line; later ones may too. "
                    "If these are two ballots, add the missing 0."
                )
        count = 1
        if first > start + has_id:
            count = ballot_count(tokens[first - 1], self._source, number)
            if has_id:
                self._with_ids += 1
                self._first_numbers.add(count)
                named = "=".join(tokens[first:end]).split("=")
                self._surely_weights |= count > self.size or str(count) in named
        self.rows.add(marks, count, number)
        return end

    def _read_option(self, token: str, number: int) -> None:
        if not token.endswith("]"):
            raise self._refuse(number, "an option's closing ] is missing. Add it.")
        kind, *values = token[1:-1].split() or [""]
        if kind.casefold() == "nick":
            if len(set(values)) != self.size or len(values) != self.size or "0" in values:
                raise self._refuse(number, f"[nick] needs {self.size} different names. Correct it.")
            self._codes.update({nickname: n for n, nickname in enumerate(values)})
        elif kind.casefold() == "withdrawn":
            self.withdrawn.update(self._candidate(value, number) for value in values)
        else:
            self.notes.append(f"The option {token[:60]} on line {number} was not used.")

    def _mark(self, token: str, number: int) -> Mark:
        if token in self._codes:
            return self._codes[token]
        group = [self._candidate(part, number) for part in token.split("=")]
        return one_mark([n for n in group if n not in self.withdrawn] or group[:1])

    def _candidate(self, token: str, number: int) -> int:
        code = self._codes.get(token, self._codes.get(str(whole(token)), SKIPPED))
        if code == SKIPPED:
            raise self._refuse(
                number,
                f"unknown candidate {token[:30]!r}; they are numbered 1 to {self.size}. Correct "
                "the line, or the number of candidates at the top.",
            )
        return code


def blt_text(ballots: "Ballots") -> str:
    """BLT has no place for parties, so they follow the title as comments."""
    lines = [f"{len(ballots.candidates)} {ballots.seats or 0}"]
    for count, row, length in zip(
        ballots.counts.tolist(), (ballots.rankings + 1).tolist(), ballots.lengths, strict=True
    ):
        lines.append(" ".join(map(str, [count, *row[:length], 0])))
    lines.append("0")
    for text in (*ballots.candidates, ballots.title):
        lines.append('"' + one_line(text).replace('"', '""') + '"')
    for number, party in enumerate(ballots.parties or (), start=1):
        lines.append(f"# PARTY {number}: {one_line(party)}")
    return "\n".join(lines) + "\n"
