"""What every lab promises. Labs are found by folder, and their data by what they declare."""

import dataclasses
import inspect
import re
from collections.abc import Mapping
from functools import cache

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.core.archive import Savable
from stvlab_widgets.parts import Lab, ModelLab, Pane, Text
from stvlab_widgets.parts.layout import descendants
from stvlab_widgets.workbench.subject import model_labs
from tests.environment import AWKWARD_NAMES, ROOT
from tests.tactical.surveys import as_choices, survey_frame
from tests.transitions.cases import election
from tests.widgets.running import live_widgets, markup_of, quietly

pytestmark = pytest.mark.usefixtures("unsent")
every_lab = pytest.mark.parametrize("kind", model_labs(), ids=lambda kind: kind.__name__)


@cache
def small(variable):
    """A little data with awkward names, or None for a kind that only its data set stands for."""
    names, title = AWKWARD_NAMES, AWKWARD_NAMES[0]
    if variable == "ballots":
        poll = sl.datasets.load("simulated-poll").sample(60)
        known = poll.covariates[["age"]]
        return sl.Ballots(names, poll.rankings, poll.counts, covariates=known, title=title)
    if variable == "polls":
        return {title: small("ballots"), 2: small("ballots").sample(50)}
    if variable == "returns":
        return election(40, concentration=50, names=names)
    if variable == "choices":
        frame = survey_frame(200).replace(dict(zip("ABCDE", names, strict=True)))
        return as_choices(frame.assign(share=frame.x.abs() / 20), title=title)
    return None


def data_for(kind):
    variable = next(iter(kind.opens.data))
    return sl.datasets.load(kind.opens.default) if small(variable) is None else small(variable)


def keywords(kind):
    _, *rest = inspect.signature(kind).parameters.values()
    return {parameter.name: parameter.default for parameter in rest}


def brief(kind):
    """Settings that keep a run short."""
    wanted = {"components": 2, "starts": 2, "chains": 2, "warmup": 2, "draws": 6, "sample": None}
    return {name: value for name, value in wanted.items() if name in keywords(kind)}


@cache
def fit_for(kind):
    """A result from the lab itself, with a seed that is not the default."""
    lab = kind(data_for(kind), seed=3, **brief(kind))
    while lab.result is None:
        lab.player.step(10)
    result = lab.result
    lab.close()
    return result


def same(ours, theirs):
    if isinstance(ours, pd.DataFrame | pd.Series | np.ndarray):
        tolerance = {"rtol": 1e-6, "atol": 1e-8, "check_dtype": False}
        ours, theirs = (
            pd.DataFrame(x.ravel() if isinstance(x, np.ndarray) else x) for x in (ours, theirs)
        )
        pd.testing.assert_frame_equal(ours, theirs, **tolerance)
    elif isinstance(ours, list | tuple):
        for pair in zip(ours, theirs, strict=True):
            same(*pair)
    elif isinstance(ours, Mapping):
        same([*ours.items()], [*theirs.items()])
    elif isinstance(ours, int | float | str | None):
        assert ours == pytest.approx(theirs, nan_ok=True)
    else:
        assert type(ours) is type(theirs)
        # A fit is compared by its estimates, as the starts that lie behind it may differ.
        names = [name for name in ESTIMATES if hasattr(type(ours), name)][:1]
        if not names and dataclasses.is_dataclass(ours):
            names = [field.name for field in dataclasses.fields(ours) if field.name[0] != "_"]
        assert names or repr(ours) == repr(theirs)
        for name in names:
            same(getattr(ours, name), getattr(theirs, name))


ESTIMATES = ["totals", "support", "positions", "matrix", "coefficients", "first_preferences"]


def check_code(lab, given):
    """Run the lab's Python with only what it asks for, and compare what it makes."""
    assert lab.runner.message.text == ""
    code = lab.code()
    names = dict.fromkeys(re.findall(r"^# (\w+): what you gave this lab", code, re.M), given)
    quietly(exec, code, names)
    expected = dict(lab.view.outputs)
    if lab.result is not None and not lab.view.standalone:
        fits = lab.opens.fits.items()
        expected[next(name for name, kind in fits if isinstance(lab.result, kind))] = lab.result
    assert expected or lab.result is None
    for name, value in expected.items():
        same(value, names[name])


def nudge(widget):
    """Work a control as a user would, by the smallest change."""
    if isinstance(widget, ipywidgets.Button):
        widget.click()
    elif isinstance(widget, ipywidgets.Checkbox):
        widget.value = not widget.value
    elif isinstance(widget, ipywidgets.IntRangeSlider):
        widget.value = (widget.min + 10, widget.max)
    elif isinstance(widget, ipywidgets.Text):
        widget.value += "1"
    elif hasattr(widget, "options"):
        widget.index = abs(widget.index - 1) if len(widget.options) > 1 else widget.index
    else:
        widget.value += widget.step if widget.value + widget.step <= widget.max else -widget.step


def usable(controls):
    """The named controls on show, less a ballot paper's later names and the downloads."""
    for name, widget in list(controls.items()):
        skipped = name.startswith("rank ") and name != f"rank {AWKWARD_NAMES[0]}"
        if not (skipped or widget.disabled or widget.layout.display == "none"):
            yield name, widget


def views_of(kind):
    return inspect.getmodule(kind)._VIEWS


every_view = pytest.mark.parametrize(
    ("kind", "name"),
    [
        pytest.param(kind, name, id=f"{kind.__name__}-{name}")
        for kind in model_labs()
        for name in views_of(kind)
    ],
)


def opened_on(kind, name):
    """The lab on one view, and the first of the small data that suits it."""
    for variable in kind.opens.data:
        data = data_for(kind) if small(variable) is None else small(variable)
        try:
            return kind(data, views=[name], **brief(kind)), data
        except sl.InputError:
            continue
    raise AssertionError("It opens on none of the small data.")


def test_every_lab_is_on_the_one_base():
    labs = [getattr(sw, name) for name in sw.__all__]
    labs = [lab for lab in labs if lab not in (sw.Ask, sw.Progress)]
    assert all(issubclass(lab, Lab) for lab in labs)
    # These fit nothing themselves: they gather data, or hand it to the others.
    sources = {sw.Workbench, sw.BallotBox, sw.ClassLab, sw.PaperPack}
    assert {lab for lab in labs if not issubclass(lab, ModelLab)} == sources
    assert len({lab.opens.tab for lab in model_labs()}) == len(labs) - len(sources)


@every_lab
def test_the_labs_take_alike_arguments(kind):
    first, *_, seed, controls, views = inspect.signature(kind).parameters
    assert [first, seed, controls, views] == ["data", "seed", "controls", "views"]
    with pytest.raises(sl.InputError, match=f"{kind.__name__} opens .*, not int"):
        kind(3)
    for bad in ({"seed": -1}, {"controls": ["nonesuch"]}, {"views": ["nonesuch"]}, {"views": []}):
        with pytest.raises(sl.InputError):
            kind(data_for(kind), **bad)


@pytest.mark.slow
@every_lab
def test_it_opens_on_nothing(kind):
    lab = kind()
    assert f'sl.datasets.load("{kind.opens.default}")' in lab.analysis.data_code
    check_code(lab, None)
    lab.close()


@pytest.mark.slow
@every_lab
def test_every_view_opens_on_a_fit_and_on_its_file(kind, tmp_path):
    fit = fit_for(kind)
    path = [fit.save(tmp_path / "Ada's fit.stvlab")] if isinstance(fit, Savable) else []
    for given in [fit, *path]:
        lab = kind(given)
        same(fit, lab.result)
        for name in lab.views.names if given is (path or [fit])[0] else lab.views.names[:1]:
            lab.view.inputs["view"].value = name
            check_code(lab, given)
            if lab.player:
                lab.player.step(2)
                check_code(lab, given)
        lab.close()


@pytest.mark.slow
@every_view
def test_the_code_repeats_a_view_as_it_is_worked(kind, name):
    lab, data = opened_on(kind, name)
    check_code(lab, data)
    if lab.player:
        lab.view.inputs["next"].click()
        lab.player.step(3)
        check_code(lab, data)
    transport = {"view", "code", "play", "back", "next", "reset", "speed", "replay"}
    for control, widget in usable(lab.view.inputs):
        if control not in transport and control not in lab.controls.widgets:
            nudge(widget)
            check_code(lab, data)
    for _, widget in list(usable(lab.controls.widgets))[:1]:
        nudge(widget)
        check_code(lab, data)
    pages = markup_of(lab)
    assert "<img" not in pages and "</script" not in pages
    lab.close()


@pytest.mark.slow
@every_lab
def test_the_code_follows_each_control(kind):
    data = data_for(kind)
    lab = kind(data, **brief(kind))
    lab.views.tabs.value = next(n for n in lab.views.names if not views_of(kind)[n].standalone)
    for _, widget in usable(lab.controls.widgets):
        nudge(widget)
        # Two settings may not go together. The lab then says so, and keeps what it had.
        assert "Something went wrong" not in lab.runner.message.text
        lab.runner.message.text = ""
        if lab.player:
            lab.player.step(4)
        check_code(lab, data)
    lab.close()


@pytest.mark.slow
@every_lab
def test_a_setting_given_with_a_fit_is_refused_or_honoured_even_at_its_default(kind):
    fit = fit_for(kind)
    own = kind.opens.settings(fit)
    own = {name: own[name] for name in keywords(kind) if name in own}
    lab = kind(fit, **own)
    assert lab.analysis.fit is fit or lab.analysis.fit.to_json() == fit.to_json()
    lab.close()
    for name, default in keywords(kind).items():
        if default is None or own.get(name) == default:
            continue
        if name in own:
            with pytest.raises(sl.InputError, match=f"has its own {name}: pass its"):
                kind(fit, **{name: default})
            continue
        lab = kind(fit, **{name: default})
        if name == "seed":
            assert (lab.analysis.seed, lab.analysis.fit) == (default, None)
        elif name in lab.controls.widgets and name != "sample":
            assert lab.controls[name] == default
        lab.close()
    with pytest.raises(TypeError):
        kind(fit, nonesuch=1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in model_labs() if "sample" in keywords(kind)])
def test_sample_is_the_most_ballots_drawn_with_the_seed(kind, dublin_north):
    ballots, fit = small("ballots"), fit_for(kind)
    for given, options, expected in [
        (ballots, {"sample": 40, "seed": 2}, ballots.sample(40, seed=2)),
        (ballots, {"sample": 1000}, ballots),
        (dublin_north.sample(5100), {"sample": None}, dublin_north.sample(5100)),
        (fit, {"sample": 40}, ballots.sample(40, seed=fit.seed)),
    ]:
        lab = kind(given, **options)
        assert lab.analysis.fit is None
        np.testing.assert_array_equal(lab.analysis.data.counts, expected.counts)
        np.testing.assert_array_equal(lab.analysis.data.rankings, expected.rankings)
        lab.close()


@pytest.mark.slow
@every_lab
def test_each_view_offers_its_parts_and_closing_frees_them(kind):
    Pane(sl.plots.canvas.new_figure("Sends the runtime, which stays")).close()
    before = live_widgets()
    lab = kind(data_for(kind), **brief(kind))
    for name in lab.views.names:
        lab.view.inputs["view"].value = name
        view = lab.view
        assert view.story.text
        assert set(view.panes) == {w for w in descendants(view.widget) if isinstance(w, Pane)}
        inside = descendants(view.widget, lab.controls.widget)
        worked = {w for w in inside if w.has_trait("disabled") and not isinstance(w, Text)}
        assert worked <= set(view.inputs.values())
    for _, widget in list(usable(lab.controls.widgets))[:1]:
        nudge(widget)
    lab.close()
    assert live_widgets() == before


@pytest.mark.slow
@every_lab
def test_the_workbench_offers_it_and_opens_its_fits(kind):
    before, fit = live_widgets(), fit_for(kind)
    workbench = sw.Workbench(data_for(kind))
    assert kind.opens.tab in workbench.views.names
    workbench.open_source(fit)
    assert (workbench.views.name, workbench.runner.message.text) == (kind.opens.tab, "")
    same(fit, workbench.result)
    assert isinstance(workbench.view.lab, kind)
    workbench.close()
    assert live_widgets() <= before + 2  # the runtime, if no lab had sent it


@pytest.mark.slow
def test_the_lab_in_the_manual_works():
    page = (ROOT / "docs/writing-a-lab.md").read_text("utf-8")
    exec(re.search("```python(.*?)```", page, re.S)[1], names := {})
    lab = names["TallyLab"]()
    lab.view.inputs["seed"].value = 1
    lab.player.step(2)
    check_code(lab, None)
    lab.close()
