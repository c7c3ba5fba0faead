"""Against official count sheets, and another program's Meek counts."""

import json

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
