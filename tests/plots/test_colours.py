"""A candidate keeps one colour, and a bloc one number and colour."""

from dataclasses import replace

import numpy as np
import pytest
from bokeh.models import ColumnDataSource

import stvlab as sl
import stvlab_widgets as sw
from stvlab.mixture.charts.mosaic import bloc_colours
from stvlab.plots.colours import GREY, PALETTE, candidate_colours
from stvlab_widgets.workbench.subject import model_labs
from tests.plots.gallery import every_kind, plots_of
from tests.saved.editing import reopened
from tests.widgets.test_contract import brief, keywords, views_of

# Data whose colours stand for a bloc or profile, a win or loss, or a model's hit or miss.
OTHERWISE_COLOURED = {"half-step", "support", "proposal", "winners", "contests", "check"}


def election(size, parties=None):
    """So close that a sample reorders the candidates, with the leaders last on the paper."""
    names = [f"Name{number:02}" for number in range(size)]
    rankings = [[names[(n + step) % size] for step in (0, 1, 3)] for n in range(size)]
    counts = [20 + number for number in range(size)]
    return sl.Ballots.from_rankings(rankings, counts, names, parties=parties, seats=2)


def colours(ballots):
    return dict(zip(ballots.candidates, candidate_colours(ballots), strict=True))


def drawn_colours(figure, names):
    """Each row of a chart's data that has a colour and names one candidate, and nobody else."""
    for source in figure.select({"type": ColumnDataSource}):
        if "colour" not in source.data or str(source.name).split()[0] in OTHERWISE_COLOURED:
            continue
        for row in zip(*source.data.values(), strict=True):
            cells = dict(zip(source.data, row, strict=True))
            text = " ".join(cell for cell in row if isinstance(cell, str))
            named = [name for name in names if name in text]
            if len(named) == 1 and cells.get("alpha", 1) > 0.1:  # not an empty cell
                yield source.name, named[0], cells["colour"]


@pytest.mark.parametrize(
    "ballots",
    [
        election(5),
        election(36),
        election(5, list("VWXYZ")),
        election(14, [*"ABCDEFGHIJKLM", ""]),
    ],
    ids=["few", "many", "parties", "many parties"],
)
def test_whatever_is_made_from_ballots_keeps_their_colours(ballots):
    first, *_, last = ballots.candidates
    smaller = ballots.sample(40).without([first, last])
    fit = sl.Mixture(1, prior=1).fit(smaller, progress=False)
    made = [
        smaller,
        ballots.with_ballots([[first]], [500]),
        sl.count(ballots).what_if(withdraw=[first]).after.ballots,
        fit.simulate(30),
        reopened(fit).ballots,
    ]
    assert len(set(candidate_colours(ballots))) == len(ballots.candidates)
    for other in made:
        assert colours(other).items() <= colours(ballots).items()


def test_leaders_of_a_large_field_get_the_palette_and_parties_given_later_count():
    assert candidate_colours(election(36))[::-1][:12] == list(PALETTE)
    assert len(set(candidate_colours(replace(election(5).sample(9), parties=list("AABBB"))))) == 2
    with pytest.raises(sl.InputError, match="pair"):
        replace(election(5), lineup=["Name00"])


def test_a_blocs_colour_goes_with_its_number():
    assert bloc_colours(["Bloc 3", "Noise", "Left", "Bloc 1"]) == [
        PALETTE[2], GREY, PALETTE[1], PALETTE[0],
    ]  # fmt: skip


@pytest.mark.slow
def test_every_kind_of_chart_gives_a_candidate_the_same_colour():
    known = colours(sl.datasets.load("dublin-north-2002"))
    seen = {
        (kind, *found)
        for result, kind in every_kind()
        for plot in plots_of(result, kind)
        for found in drawn_colours(plot.figure, known)
    }
    assert len({kind for kind, *_ in seen}) >= 8
    assert {(kind, source) for kind, source, name, colour in seen if colour != known[name]} == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [k for k in model_labs() if "ballots" in k.opens.data], ids=lambda kind: kind.__name__
)
def test_every_view_gives_a_candidate_the_same_colour(kind):
    whole = election(14)
    known, seen = colours(whole), set()
    sample = {"sample": 60} if "sample" in keywords(kind) else {}
    for view in views_of(kind):
        try:
            lab = kind(whole.without("Name13"), views=[view], **brief(kind) | sample)
        except sl.InputError:  # the view needs covariates or polls
            continue
        if lab.player:
            lab.player.step(2)
        for pane in lab.view.panes:
            seen |= {(view, *found) for found in drawn_colours(pane.figure, known)}
        lab.close()
    assert {(view, source) for view, source, name, colour in seen if colour != known[name]} == set()


@pytest.mark.slow
@pytest.mark.parametrize("view", ["blocs", "em", "starts"])
def test_a_bloc_has_the_same_number_wherever_em_is_played(view):
    lab = sw.MixtureLab(sl.datasets.load("simulated-poll"), components=2, damping="none", seed=1)

    def sizes():
        sources = (s for p in lab.view.panes for s in p.figure.select({"type": ColumnDataSource}))
        heads = next(s.data for s in sources if "weight" in s.data)
        return [label[:6] for label in heads["label"]], np.array(heads["weight"])

    lab.view.inputs["view"].value = view
    assert sizes()[0] == ["Bloc A", "Bloc B"]
    lab.player.step(5000)
    names, played = sizes()
    assert played == pytest.approx(lab.result.weights.to_numpy())
    lab.view.inputs["view"].value = "recount"
    assert sizes()[0] == names == ["Bloc 1", "Bloc 2"]
    assert played == pytest.approx(sizes()[1], abs=0.02)
    lab.close()
