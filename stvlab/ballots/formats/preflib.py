"""PrefLib's orders (soc, soi, toc, toi), in the layouts of before and after 2022."""

import re
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.formats.scanning import Lines, ballot_count, filled_lines, one_line, whole
from stvlab.ballots.marks import Mark, Marks, Rows, one_mark
from stvlab.core.errors import InputError
from stvlab.tables.cells import tidy
from stvlab.tables.text import Text

if TYPE_CHECKING:
    from stvlab.ballots import Ballots

KINDS = ("soc", "soi", "toc", "toi")

_RANK = re.compile(r"\s*+(?:\{([^{}]*+)\}\s*+|([^,{}]++))(?:,|\Z)")


def is_preflib(text: str, first_line: str) -> bool:
    if re.match(r"\s*\d+[ \t,]*\n\s*[01] *,.*[^\d\s,]", text):
        return bool(re.search(r"^ *\d+ *, *\d+ *, *\d+[ ,]*$", text, re.MULTILINE))
    declared = re.search(r"^ *# *(NUMBER ALTERNATIVES|ALTERNATIVE NAME)", text[:4000], re.M | re.I)
    return bool(declared and not re.match(r"\d+\s+\d", first_line))


def read_preflib(source: Text) -> Marks:
    name, text, notes = source
    lines = filled_lines(text)
    first = next(lines)
    if is_old := whole(first[1].rstrip(",")) is not None:
        header, names = _old_header(name, first, lines)
    else:
        header, names, lines = _new_header(name, chain([first], lines))
    codes = {str(key): code for code, key in enumerate(names)}
    rows = Rows(name)
    for number, line in lines:
        if line.startswith("#"):
            continue
        count, separator, order = line.partition("," if is_old else ":")
        if not separator and not is_old:
            raise InputError(
                f"{name}, line {number}: expected a count and an order, such as '12: 3,1,2', not "
                f"{line[:30]!r}. If this is another format, name it with format=."
            )
        try:
            marks: list[Mark] = [codes[token] for token in order.lstrip().split(",")]
        except KeyError:
            marks = _order(order.strip().rstrip(", "), codes, f"{name}, line {number}")
        rows.add(marks, ballot_count(count, name, number), number)
    entries, counts = rows.arrays()
    stated = whole(header.get("NUMBER VOTERS", ""))
    if stated is not None and stated != counts.sum():
        raise InputError(
            f"{name} declares {stated:,} voters but holds {counts.sum():,}. It may be cut short: "
            "copy it again, or correct that number in its header."
        )
    parties = [header.get(f"PARTY {key}", "") for key in names]
    return Marks(
        name,
        "PrefLib (old layout)" if is_old else "PrefLib",
        [label or str(key) for key, label in names.items()],
        entries,
        counts,
        parties=parties if any(parties) else None,
        seats=whole(header.get("NUMBER SEATS", "")) or None,
        grouped=True,
        title=header.get("TITLE", ""),
        notes=notes,
    )


def _old_header(
    source: str, first: tuple[int, str], lines: Lines
) -> tuple[dict[str, str], dict[int, str]]:
    size = whole(first[1].rstrip(",")) or 0
    check_candidate_count(size, f"{source}, line {first[0]}")
    names: dict[int, str] = {}
    number = first[0]
    for number, line in lines:  # noqa: B007
        cells = line.rstrip(", ").split(",")
        key = whole(cells[0])
        if len(names) == size and len(cells) == 3 and None not in map(whole, cells):
            return {"NUMBER VOTERS": cells[1]}, names
        if len(names) == size or key is None or key in names:
            break
        names[key] = tidy(",".join(cells[1:]))
    raise InputError(
        f"{source}, line {number}: expected {size} lines such as '1,Name', then three totals such "
        "as '40,40,7'. Correct the header, or the number on its first line."
    )


def _new_header(source: str, lines: Lines) -> tuple[dict[str, str], dict[int, str], Lines]:
    header: dict[str, str] = {}
    names: dict[int, str] = {}
    for number, line in lines:
        if not line.startswith("#"):
            lines = chain([(number, line)], lines)
            break
        key, _, value = line[1:].partition(":")
        key = one_line(key).upper()
        header[key] = tidy(value)
        if (index := whole(key.removeprefix("ALTERNATIVE NAME"))) is not None and key[0] == "A":
            if index in names:
                raise InputError(f"{source}, line {number}: {key} comes twice. Renumber it.")
            names[index] = header[key]
    if (kind := header.get("DATA TYPE", "").lower()) not in ("", *KINDS):
        raise InputError(
            f"{source} holds PrefLib data of type {kind!r}, which is not a ranking. "
            "Use a soc, soi, toc or toi file."
        )
    size = whole(header.get("NUMBER ALTERNATIVES", "")) or len(names)
    check_candidate_count(max(size, len(names)), source)
    if size == 0 or (names and len(names) != size):
        raise InputError(
            f"{source} declares {size} alternatives and names {len(names)}. Give it the lines "
            "'# NUMBER ALTERNATIVES: 3' and '# ALTERNATIVE NAME 1: ...', one for each."
        )
    return header, dict(sorted(names.items())) or dict.fromkeys(range(1, size + 1), ""), lines


def _order(text: str, codes: dict[str, int], where: str) -> list[Mark]:
    marks: list[Mark] = []
    start = 0
    while start < len(text):
        if not (rank := _RANK.match(text, start)):
            raise InputError(
                f"{where}: cannot read {text[start : start + 30]!r}. Write an order as 3,{{1,2}},4."
            )
        group = []
        for token in filter(str.strip, (rank.group(1) or rank.group(2) or "").split(",")):
            if (key := str(whole(token))) not in codes:
                raise InputError(
                    f"{where}: unknown candidate {token.strip()[:30]!r}. Correct the line, or add "
                    "that alternative to the header."
                )
            group.append(codes[key])
        marks.append(one_mark(group))
        start = rank.end()
    return marks


def preflib_text(ballots: "Ballots", file_name: str) -> str:
    """Equal ballots are merged, commonest first. Seats and parties are extra header lines."""
    rankings, counts, _ = ballots.distinct
    size = len(ballots.candidates)
    is_complete = bool((ballots.lengths == size).all()) and not file_name.lower().endswith(".soi")
    header: dict[str, object] = {
        "FILE NAME": file_name,
        "TITLE": ballots.title,
        "DESCRIPTION": ballots.credit,
        "DATA TYPE": "soc" if is_complete else "soi",
        "MODIFICATION TYPE": "original",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": "",
        "MODIFICATION DATE": "",
        "NUMBER ALTERNATIVES": size,
        "NUMBER VOTERS": ballots.total,
        "NUMBER UNIQUE ORDERS": np.count_nonzero(counts),
    }
    header |= {f"ALTERNATIVE NAME {n}": name for n, name in enumerate(ballots.candidates, start=1)}
    header |= {f"PARTY {n}": party for n, party in enumerate(ballots.parties or (), start=1)}
    if ballots.seats:
        header["NUMBER SEATS"] = ballots.seats
    lines = [f"# {key}: {one_line(str(value))}" for key, value in header.items()]
    order = np.argsort(-counts, kind="stable")
    for count, row in zip(counts[order].tolist(), (rankings[order] + 1).tolist(), strict=True):
        if count:
            lines.append(f"{count}: {','.join(map(str, filter(None, row)))}")
    return "\n".join(lines) + "\n"
