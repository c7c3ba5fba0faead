import numpy as np
import pytest

import stvlab as sl
from stvlab.counting.charts.flow import Flow
from stvlab.counting.charts.sheet import sheet_html
from stvlab.counting.rules import RULES
from stvlab.plots.colours import candidate_colours
from tests.counting.elections import election
from tests.plots.reading import drawn


@pytest.mark.parametrize("rules", RULES)
def test_each_bars_segments_add_up_to_its_total(dublin_north, rules):
    result = sl.count(dublin_north, rules=rules)
    stage = result.stages[-1]
    segments = drawn(result.plot().figure, "segments")
    lengths = np.bincount(segments["row"], np.subtract(segments["right"], segments["left"]))
    totals = stage.totals[dublin_north.first_preferences.sort_values(ascending=False).index]
    assert lengths == pytest.approx([*totals, stage.non_transferable])


def test_a_total_just_short_of_the_quota_is_written_past_its_line():
    ballots = sl.Ballots.from_rankings([["A"], ["B"], ["C"]], [48, 30, 22], seats=1)
    labels = drawn(sl.count(ballots).plot(stage=1).figure, "totals")
    assert list(labels["total"][:2]) == [48, 30] and list(labels["x"][:2]) == [51, 30]


def test_a_transfer_has_its_givers_colour(dublin_north):
    segments = drawn(sl.count(dublin_north).plot("bars", stage=6).figure, "segments")
    place = segments["what"].index("1,731 from Nora Owen at count 6")
    owen = dublin_north.candidates.index("Nora Owen")
    assert segments["name"][place] == "Sean Ryan"
    assert segments["colour"][place] == candidate_colours(dublin_north)[owen]


def test_the_flow_carries_every_vote_at_every_stage(dublin_north):
    flow = Flow(sl.count(dublin_north), 280)
    widths = np.zeros(flow.stages + 1)
    for band in flow.bands:
        widths[band.stage] += (band.ys[-1] - band.ys[0]) * (band.kind != "total")
    assert widths[2:] == pytest.approx(dublin_north.total * flow._scale, rel=1e-4)
    assert "637 from Michael Kennedy to Non-transferable" in [band.what for band in flow.bands]


def test_a_crowded_field_pools_its_smallest_candidates():
    result = sl.count(sl.datasets.load("minneapolis-2013"), rules="irv")
    totals = drawn(result.plot(stage=1).figure, "totals")["total"]
    assert len(totals) == 18
    assert sum(totals) == result.ballots.total


def test_a_count_of_one_candidate_still_draws():
    result = sl.count(election("1 A"), 2)
    plots = [result.plot("flow"), result.follow("A").plot(), result.what_if().plot()]
    assert all(plot.figure for plot in [*plots, result.remix(3).plot()])
    assert "<svg" in result.to_html()
    for arguments in ({"kind": "pie"}, {"stage": 2}):
        with pytest.raises(sl.InputError):
            result.plot(**arguments)


def test_a_sheet_marks_the_stages_that_it_leaves_out_and_adds_up(dublin_north):
    result = sl.count(dublin_north, rules="meek")
    sheet = sheet_html(result, [1, 5, 6], 6)
    assert "2–4<br>hidden" in sheet
    assert "hidden</th>" not in sheet_html(result, [1, 2, 3], 3)
    assert sheet.split("Total")[1].count("43,942.00") == 3


def test_a_long_sheet_pools_those_who_left_before_the_stages_in_sight():
    result = sl.count(sl.datasets.load("minneapolis-2013"))
    assert "scroll for all 36 rows" in sheet_html(result, [1, 2, 3], 3)
    late = sheet_html(result, [1, 32, 33], 33)
    gone = (result.stages[30].status == "excluded").sum()
    assert f"{gone} others together" in late
    assert "scroll" not in late


def test_a_long_journey_has_a_cell_for_each_stretch_without_change():
    result = sl.count(sl.datasets.load("minneapolis-2013"))
    cells = drawn(result.follow(["UWI", "BETSY HODGES"]).plot().figure, "journey")
    held = [
        (round(w), t)
        for w, t, s in zip(*map(cells.get, ["width", "text", "share"]), strict=True)
        if s
    ]
    assert held == [(1, ""), (31, "1"), (1, "")]


def test_a_paradox_is_drawn_as_the_gain_and_the_exclusion_that_changed():
    rankings = [["A", "B"], ["B", "C"], ["C", "A"]]
    before, after = (sl.Ballots.from_rankings(rankings, n) for n in ([39, 35, 26], [49, 25, 26]))
    plot = sl.count(before, 1).what_if(ballots=after).plot()
    assert drawn(plot.figure, "before")["text"] == ["39 ✓", "35", "26 ✗ out"]
    texts = drawn(plot.figure, "after")["text"]
    assert texts == ["49 (+10)", "25 (−10) ✗ out", "26 ✓"]
    assert "excludes B in place of C" in plot.caption
    assert (
        "Highest"
        in sl.count(before, 1).what_if(withdraw="C").plot().figure.children[1].xaxis[0].axis_label
    )


@pytest.mark.slow
def test_luck_is_drawn_at_the_scale_of_those_in_doubt(dublin_north):
    luck = sl.count(dublin_north).what_if(add={("Clare Daly",): 1110}).after.remix(40)
    spread, beyond = (
        luck.plot().figure.select_one({"name": n}) for n in ("spread", "off the scale")
    )
    assert np.ptp(luck.totals["Jim Glennon"]) > 1000 and beyond.data["row"]
    assert all(0 < chance < 1 for chance in spread.data["chance"][:2])
    assert max(spread.data["most"]) < 50
