"""Made-up ballot files, held in memory."""

import io
import re
import zipfile
from collections import Counter

import openpyxl

import stvlab as sl
from stvlab.ballots import AmbiguityError


def upload(content, name="votes.txt"):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name
    return stream


def read(content, name="votes.txt", **options):
    return sl.read_ballots(upload(content, name), **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def papers(ballots):
    """Each row as its names, joined by spaces."""
    return [" ".join(ballots.candidates[n] for n in row if n >= 0) for row in ballots.rankings]


def tally(ballots):
    counts = Counter()
    for paper, count in zip(papers(ballots), ballots.counts.tolist(), strict=True):
        counts[paper] += count
    return dict(counts)


def outcomes(content, name="votes.txt", depth=4, **options):
    """What reading gives after every chain of answers, as (options, ballots or refusal)."""
    try:
        return [(options, read(content, name, **options))]
    except AmbiguityError as error:
        assert depth, f"The questions go on: {error}"
        assert not re.search(r"\w=", re.sub(r"'[^']*'", "", error.question)), error.question
        for _, answer in error.answers:
            assert options | answer != options, f"An answer changes nothing: {error}"
        return [
            found
            for _, answer in error.answers
            for found in outcomes(content, name, depth - 1, **options | answer)
        ]
    except sl.InputError as error:
        return [(options, error)]
