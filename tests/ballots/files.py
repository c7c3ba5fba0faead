"""Made-up ballot files, held in memory."""

import io
from collections import Counter

import openpyxl

import stvlab as sl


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


def papers(ballots):
    """Each row as its names, joined by spaces."""
    return [" ".join(ballots.candidates[n] for n in row if n >= 0) for row in ballots.rankings]


def tally(ballots):
    counts = Counter()
    for paper, count in zip(papers(ballots), ballots.counts.tolist(), strict=True):
        counts[paper] += count
    return dict(counts)
