"""Simulated returns and surveys, as offices and statistics packages write them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.tactical.reading import propose_survey
from stvlab.transitions.proposing import propose_returns
from tests.ballots.files import upload, workbook
from tests.tables.test_packed import ods, xls

PARTIES = ["Red", "Blue", "Green"]


def text(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def place(n):
    return f"{'ABCDEFGHIJ'[n % 10]}{'aeiou'[n // 10 % 5]}{'lmnrstbdgk'[n // 50]}ton"


def wide(header, row, *below, **dialect):
    """``row`` takes a unit's number, name and votes; ``below`` take the totals."""

    def write(votes):
        rows = [row(n, place(n), each) for n, each in enumerate(votes)]
        totals = np.sum(votes, axis=0).tolist()
        return text([header.split(","), *rows, *(last(totals) for last in below)], **dialect)

    return write


def long(header, row):
    def write(votes):
        rows = [
            row(place(n), party, count, each)
            for n, each in enumerate(votes)
            for party, count in zip(PARTIES, each, strict=True)
        ]
        return text([header.split(","), *rows])

    return write


def book(kind):
    return lambda votes: kind([["Seat", *PARTIES], *([place(n), *v] for n, v in enumerate(votes))])


def shares(votes):
    return [round(100 * count / sum(votes), 1) for count in votes]


RETURNS = {
    "xls": book(xls),
    "ods": book(ods),
    "xlsx": book(lambda rows: workbook(Results=rows)),
    "pandas": wide(",seat,Red,Blue,Green", lambda n, u, v: [n, u, *v]),
    "R twice": wide(",X,seat,Red,Blue,Green", lambda n, u, v: [n + 1, n + 1, u, *v]),
    "numbered": wide("No.,Name,Red,Blue,Green", lambda n, u, v: [n + 1, u, *v]),
    "name last": wide("Red,Blue,Green,Name", lambda n, u, v: [*v, u]),
    "thousands": wide("Seat,Red,Blue,Green", lambda n, u, v: [u, *(f"{c:,}" for c in v)]),
    "totals": wide("Seat,Red,Blue,Green,All", lambda n, u, v: [u, *v, sum(v)]),
    "a nation": wide("Seat,Red,Blue,Green", lambda n, u, v: [u, *v], lambda t: ["Ruritania", *t]),
    "shares beside": wide(
        "Seat,Red,Blue,Green,Red %,Blue %,Green %", lambda n, u, v: [u, *v, *shares(v)]
    ),
    "winner and margin": wide(
        "Seat,Winner,Margin,Red,Blue,Green",
        lambda n, u, v: [u, PARTIES[np.argmax(v)], sorted(v)[-1] - sorted(v)[-2], *v],
    ),
    "lead": wide("Seat,Red,Blue,Green,Vorsprung", lambda n, u, v: [u, *v, max(v) - sorted(v)[-2]]),
    "library": wide(
        "ons_id,constituency_name,valid_votes,invalid_votes,majority,Red,Blue,Green",
        lambda n, u, v: [f"E14{n:06}", u, sum(v), 40 + v[0] % 90, abs(v[0] - v[1]), *v],
    ),
    "german": wide(
        "Nr,Gebiet,Wähler,Ungültige,Gültige,Red,Blue,Green",
        lambda n, u, v: [n + 1, u, sum(v) + v[0] % 90, v[0] % 90, sum(v), *v],
        delimiter=";",
    ),
    "french": wide(
        "Code,Commune,Votants,Blancs,Nuls,Exprimés,Red,Blue,Green",
        lambda n, u, v: [
            *(1001 + 7 * n, u, sum(v) + v[0] % 90 + v[1] % 40, v[0] % 90, v[1] % 40, sum(v), *v)
        ],
        delimiter=";",
    ),
    "ballots cast": wide(
        "Precinct,Ballots Cast,Red,Blue,Green", lambda n, u, v: [u, sum(v) + v[0] % 30, *v]
    ),
    "unknown totals": wide(
        "Kunta,Red,Blue,Green,Hyväksytyt,Äänestäneet",
        lambda n, u, v: [u, *v, sum(v), sum(v) + v[0] % 90],
    ),
    "census": wide(
        "Seat,Red,Blue,Green,Population,Median income,Median age",
        lambda n, u, v: [u, *v, 2 * sum(v) + v[0] % 999, 21000 + v[1] * 7 % 9000, 30 + v[2] % 20],
    ),
    "postcodes": wide("Town,FIPS,Red,Blue,Green", lambda n, u, v: [u, 17001 + 2 * n, *v]),
    "long": long("constituency,party,votes", lambda u, p, c, v: [u, p, c]),
    "long, people": long(
        "county_name,candidate,party,candidatevotes,totalvotes",
        lambda u, p, c, v: [u, f"Ms {p}", p, c, sum(v)],
    ),
    "long, melted": long("seat,variable,value", lambda u, p, c, v: [u, p, c]),
    "long, spanish": long("municipio,partido,votos", lambda u, p, c, v: [u, p, c]),
    "long, candidates": long("precinct,candidate,votes", lambda u, p, c, v: [u, p, c]),
}


@pytest.mark.parametrize("kind", RETURNS)
@pytest.mark.parametrize("size", [5, 30])
@pytest.mark.slow
def test_returns(kind, size):
    votes = np.random.default_rng(size).integers(900, 20_000, (2, size, 3)).tolist()
    files = [RETURNS[kind](each) for each in votes]
    proposal = propose_returns(*map(upload, files))
    returns = sl.Returns(*map(upload, files), **proposal.arguments)
    for read, true in zip((returns.before, returns.after), votes, strict=True):
        # Spoilt papers are somewhere for voters to go, so they stay.
        read = read.drop(columns=["invalid_votes", "Ungültige", "Blancs", "Nuls"], errors="ignore")
        assert read.to_dict("list") == dict(zip(PARTIES, np.transpose(true).tolist(), strict=True))


def test_a_party_with_half_the_vote_everywhere_is_no_total():
    shares = np.random.default_rng(1).dirichlet([1020, 600, 380], 30)
    votes = pd.DataFrame((shares * 9000).round(), map(place, range(30)), PARTIES)
    assert list(sl.Returns(votes, votes).before) == PARTIES


def test_units_where_the_small_parties_have_no_votes():
    rows = [[900, 0, 0], [700, 40, 9], [800, 0, 0], [650, 70, 30], [990, 15, 2], [500, 9, 60]]
    votes = pd.DataFrame(rows, map(place, range(6)), PARTIES)
    assert list(sl.Returns(votes, votes).before) == PARTIES


def survey(header, row, by_party=True):
    """``row`` takes a voter's number, vote and feelings, and then a party's number if long."""

    def rows(voters):
        parts = [(n,) for n in range(3)] if by_party else [()]
        body = [row(v + 1, *voter, *part) for v, voter in enumerate(voters) for part in parts]
        return [header.split(","), *body]

    return rows


def by_party(v, vote, feelings, n):
    return [v, PARTIES[n], int(n == vote), feelings[n]]


def by_voter(v, vote, feelings):
    return [v, PARTIES[vote], *feelings]


SURVEYS = {
    "long": survey("id,party,voted,feeling", by_party),
    "german": survey("Befragte,Partei,gewählt,Sympathie", by_party),
    "mlogit": survey(
        ",choice,like,chid,alt",
        lambda v, vote, f, n: [f"{v}.{PARTIES[n]}", str(n == vote).upper(), f[n], v, PARTIES[n]],
    ),
    "pandas": survey(",person,option,y,x", lambda v, c, f, n: [3 * v + n, *by_party(v, c, f, n)]),
    "vote named": survey(
        "resp,vote,party,like", lambda v, vote, f, n: [v, PARTIES[vote], PARTIES[n], f[n]]
    ),
    "wide": survey("id,vote,like_Red,like_Blue,like_Green", by_voter, False),
    "dots": survey("id,choice,like.Red,like.Blue,like.Green", by_voter, False),
    "camel": survey("caseid,generalElectionVote,likeRed,likeBlue,likeGreen", by_voter, False),
    "party first": survey("id,Wahl,red_therm,blue_therm,green_therm", by_voter, False),
    "form": survey(
        "#,How did you vote?,Rate them [Red],Rate them [Blue],Rate them [Green]", by_voter, False
    ),
}
CONTAINERS = {"csv": text, "xls": xls, "ods": ods}


@pytest.mark.parametrize(
    ("kind", "container"),
    [*((kind, "csv") for kind in SURVEYS), ("long", "xls"), ("wide", "xls"), ("mlogit", "ods")],
)
@pytest.mark.parametrize("size", [5, 30])
@pytest.mark.slow
def test_surveys(kind, container, size):
    feelings = np.random.default_rng(size).integers(0, 11, (size, 3)).tolist()
    votes = [0, 1, 2, *np.argmax(feelings[3:], axis=1).tolist()]
    content = CONTAINERS[container](SURVEYS[kind](list(zip(votes, feelings, strict=True))))
    choices = sl.Choices.read(upload(content), **propose_survey(upload(content)).arguments)
    frame = choices.frame
    assert len(frame) == 3 * size
    cast = choices.votes
    assert cast.tolist() == [PARTIES[vote] for vote in votes]
