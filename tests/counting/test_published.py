"""Against official count sheets, and another program's Meek counts."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl


@pytest.mark.parametrize(
    ("name", "constituency"),
    [
        ("dublin-north-2002-ordered", "Dublin North"),
        ("dublin-west-2002", "Dublin West"),
        ("meath-2002", "Meath"),
    ],
)
@pytest.mark.slow
def test_every_total_of_the_2002_counts(shared, name, constituency):
    table = pd.read_csv(shared / "data/count_tables_2002.csv")
    table = table[table.constituency == constituency]
    official = table.pivot(index="candidate", columns="count", values="total")
    result = sl.count(sl.datasets.load(name))
    # The sources spell some names differently; first preferences tell the candidates apart.
    ours = result.totals.sort_values(1)
    assert ours.to_numpy().tolist() == official.sort_values(1).to_numpy().tolist()
    assert result.quota == table.quota.iloc[0]
    assert not result.mixed
    assert result.notes == ()


def winners(result):
    return sorted(number + 1 for number in result.ballots.numbers(result.elected))


@pytest.mark.slow
def test_sixty_scottish_wards(shared):
    folder = shared / "cases/scotland"
    wards = json.loads((folder / "expected.json").read_text("utf-8"))["wards"]
    assert len(wards) == 60
    for ward in wards:
        result = sl.count(sl.read_ballots(folder / ward["file"]), rules="scottish")
        assert winners(result) == [winner["number"] for winner in ward["winners"]], ward["file"]
        assert result.quota == ward["quota"]
        assert len(result.stages) == ward.get("num_stages", len(result.stages)), ward["file"]
        if ward["stage_totals"]:
            errors = np.abs(result.totals.to_numpy().T - np.array(ward["stage_totals"], float))
            assert errors.round(6).max() <= float(ward["stage_tolerance"]), ward["file"]


def meek_cases(shared):
    folder = shared / "cases/meek"
    for case in json.loads((folder / "expected.json").read_text("utf-8"))["cases"]:
        yield case, sl.read_ballots(folder / case["file"])


def test_meek_winners(shared):
    for case, ballots in meek_cases(shared):
        result = sl.count(ballots, rules="meek")
        names = case["winners"]
        if ballots.report.withdrawn:
            assert set(result.elected) == {winner["name"] for winner in names}
        elif case["file"] == "droop_eq2.blt":
            # The other program shares equal ranks out, and elects A and C. Here they end a ballot.
            assert result.elected == ("A", "B")
            assert "equal ranks" in result.notes[0]
        else:
            assert winners(result) in case["winner_sets_seen"], case["file"]


@pytest.mark.slow
def test_meek_order_of_events_and_quotas_to_the_last_digit(shared):
    checked = 0
    for case, ballots in meek_cases(shared):
        report = ballots.report
        if report.withdrawn or report.cut_at_shared or report.shared_first:
            continue
        events = [
            (event["kind"], ballots.candidates[event["candidate"] - 1], float(event["quota"]))
            for event in case["events"]
        ]
        defeats = [(name, quota) for kind, name, quota in events if kind == "defeat"]
        # Supply the other program's choice at each lot in turn.
        lots = []
        while len((result := sl.count(ballots, rules="meek", lots=lots)).lots) > len(lots):
            stage = result.lots[len(lots)].stage
            lots.append(defeats[sum(len(s.excluded) for s in result.stages[: stage - 1])][0])
        stages = result.stages
        ours = [(name, stages[s.number - 2].quota) for s in stages for name in s.excluded]
        assert ours == defeats[: len(ours)], case["file"]
        assert winners(result) == [winner["number"] for winner in case["winners"]]
        for stage in (stage for stage in stages if stage.action != "exclusion"):
            assert all(("elect", name, stage.quota) in events for name in stage.elected)
        checked += 1
    assert checked == 13


def test_portland_gives_its_official_count():
    result = sl.count(sl.datasets.load("portland-2024"), lots=["David Linn"])
    assert (result.rules, result.assumed, len(result.stages)) == ("portland", False, 16)
    last = result.totals.loc[:, 14:]
    assert last.loc["Loretta Smith"].tolist() == [8207.2536, 9172.8360, 12027.0792]
    assert last.loc["Jamie Dunphy"].tolist() == [7893.2520, 8491.5960, 9749.6336]
    assert "expenses" not in result.to_json()


def test_minneapolis_gives_its_official_count():
    result = sl.count(sl.datasets.load("minneapolis-2013"))
    assert (result.ballots.total, result.stages[0].quota, result.notes) == (79_415, 39_708, ())
    assert result.totals[33].nlargest(2).tolist() == [38_870, 24_972]
    assert (result.elected, len(result.stages)) == (("BETSY HODGES",), 33)


RULE_CASES = [
    "ers97.blt",
    "2015_portland_mayor_cvr.xlsx",
    "minneapolis_multi_seat_threshold_cvr.xlsx",
    "uwi_cannot_win_test_cvr.xlsx",
    "aliases_ess_xlsx_cvr.xlsx",
    "clear_ballot_kansas_primary.cvr.csv",
    pytest.param("aec-senate-formalpreferences-24310-ACT.csv.gz", marks=pytest.mark.slow),
]


@pytest.mark.parametrize("file", RULE_CASES)
def test_every_total_of_the_reference_counts(shared, file):
    folder = shared / "cases/rules"
    case = json.loads((folder / "expected.json").read_text("utf-8"))[file]
    options = case.get("options", {})
    if "aliases" in case:
        options["aliases"] = {a: name for name, others in case["aliases"].items() for a in others}
    ballots, lots = sl.read_ballots(folder / file, **options), []
    names = ("Undeclared Write-ins" if n in ballots.write_ins else n for n in ballots.candidates)
    ballots = replace(ballots, candidates=tuple(names))
    # Supply the other program's choice at each lot in turn.
    while len((result := sl.count(ballots, case["seats"], case["rules"], lots=lots)).lots) > len(
        lots
    ):
        lot = result.lots[len(lots)]
        lots += [name for name in lot.tied if name not in case["stages"][lot.stage - 1]][:1]
    assert sorted(result.elected) == sorted(case["elected"])
    # After the seats are full, RCTab adds a round that moves the last surpluses.
    extra = case["seats"] > 1 and case["reference"] == "RCTab"
    for stage, totals in zip(result.stages, case["stages"][: -1 if extra else None], strict=True):
        assert {n: v for n, v in stage.totals.items() if v} == {
            n: v for n, v in totals.items() if v
        }
    if "exhausted" in case:
        ours = ballots.total, result.quota, result.non_transferable.iloc[-1], result.lost.iloc[-1]
        assert ours == (case["total"], case["quota"], case["exhausted"], case["lost"])


def test_a_scottish_ward_counted_by_assumed_rules_names_its_real_winner(shared):
    ballots = sl.read_ballots(shared / "cases/scotland/moray_2017_ward4.blt")
    change = sl.count(ballots).what_if(rules="scottish")
    [real], [wrong] = change.seated, change.unseated
    assert f"Scottish rules would elect {real} in place of {wrong}" in repr(change.before)


def test_a_seat_that_turned_on_a_third_of_a_vote(shared):
    ballots = sl.read_ballots(shared / "cases/scotland/argyll_bute_2022_ward4.blt")
    assert sl.count(ballots, rules="scottish").remix(1).margin == pytest.approx(0.31391)


def test_papers_added_to_dublin_west_are_mixed_in(dublin_west):
    ranking = [
        n for part in ("Lenihan", "Ryan", "Terry") for n in dublin_west.candidates if part in n
    ]
    for seed in range(3):
        assert sl.count(dublin_west, seed=seed).what_if(add={tuple(ranking): 1000}).seated == ()
