import io
import re
import shutil
import zipfile
from pathlib import Path

import ipywidgets
import nbformat
import pandas as pd
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.core.archive import to_bytes
from stvlab_widgets.parts import Text
from stvlab_widgets.parts.layout import descendants
from stvlab_widgets.workbench.files import File
from stvlab_widgets.workbench.grid import Grid
from stvlab_widgets.workbench.tables import zipped_tables
from stvlab_widgets.workbench.upload import MAX_UPLOAD_BYTES, Upload
from stvlab_widgets.workbench.wording import plain
from tests.environment import AWKWARD_NAMES
from tests.inference.reports import remade, words_of
from tests.tactical.surveys import survey_frame
from tests.widgets.running import markup_of, opened, quietly

CODED = b"A,B,C\n1,2,9\n9,1,9\n2,9,1\n1,3,2\n"
GAPPED = b"A,B,C\n1,2,3\n,2,3\n3,1,2\n"


def found(workbench, kind):
    return [widget for widget in descendants(workbench) if isinstance(widget, kind)]


def upload(workbench, name, content):
    uploader = found(workbench, Upload)[0]
    uploader._handle_custom_msg({"kind": "offer", "name": name, "size": len(content)}, [])
    for start in range(0, len(content), 2**12):
        uploader._handle_custom_msg({"kind": "piece", "start": start}, [content[start:][: 2**12]])


@pytest.fixture
def workbench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = sw.Workbench(sl.Ballots.from_rankings([["A", "B"], ["B"]]))
    yield made
    made.close()


def inputs(workbench):
    assert not workbench.runner.message.text
    return workbench.view.inputs


def on_screen(workbench):
    texts = [text.text for text in found(workbench, Text)]
    return " ".join(texts + [button.description for button in found(workbench, ipywidgets.Button)])


def roles(workbench):
    return {name: role for name, role, *_ in found(workbench, Grid)[0].sheet["columns"]}


def give_role(workbench, name, role):
    column = list(roles(workbench)).index(name)
    found(workbench, Grid)[0]._handle_custom_msg({"column": column, "role": role}, [])
    assert not workbench.runner.message.text


def run_notebook(content):
    notebook, names = nbformat.reads(content.decode(), 4), {}
    nbformat.validate(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    return names


def assert_repeats(workbench, **files):
    """The notebook of the first tab gives the data on screen, from the files beside it."""
    for name, content in files.items():
        Path(f"{name}.csv").write_bytes(content)
    again = run_notebook(workbench.view.notebook())[workbench.analysis.variable]
    assert repr(again) == repr(workbench.data)


def test_a_question_is_in_plain_words_with_a_preview_of_each_answer(workbench):
    upload(workbench, "club.csv", CODED)
    assert (workbench.data.total, workbench.views.names) == (2, ["data"])
    question = workbench.view.question
    assert "9" in question.text.text
    assert "=" not in on_screen(workbench)
    assert len({preview.text for preview in question.previews}) == len(question.previews) > 1
    assert "4 valid ballots" in question.previews[0].text
    inputs(workbench)["answer 1"].click()
    assert (workbench.data.total, "count" in workbench.views.names) == (4, True)
    assert_repeats(workbench, club=CODED)


def test_a_path_asks_too_or_is_refused(tmp_path):
    (tmp_path / "club.csv").write_bytes(CODED)
    workbench = sw.Workbench(tmp_path / "club.csv")
    assert workbench.data is None
    inputs(workbench)["answer 1"].click()
    assert workbench.data.total == 4
    (tmp_path / "club.blt").write_text("3 1\n1 7 0\n")
    with pytest.raises(sl.InputError):
        sw.Workbench(tmp_path / "club.blt")


def test_the_rule_for_gaps_is_a_control(workbench):
    upload(workbench, "club.csv", GAPPED)
    assert workbench.data.total == 3
    assert "closed up" in on_screen(workbench)
    assert "=" not in on_screen(workbench)
    inputs(workbench)["gaps"].value = ("stop",)
    assert workbench.data.total == 2
    assert_repeats(workbench, club=GAPPED)


def test_a_role_can_be_changed_and_the_change_undone(workbench):
    table = b"Soup,Pie,Stew,Diners\n1,2,3,14\n2,1,3,25\n3,2,1,11\n1,3,2,30\n"
    workbench.open_source(File("club.csv", table, {"candidates": ["Soup", "Pie", "Stew"]}))
    assert (roles(workbench)["Diners"], workbench.data.total) == ("covariate", 4)
    give_role(workbench, "Diners", "count")
    assert (roles(workbench)["Diners"], workbench.data.total) == ("count", 80)
    assert "14 × Soup › Pie › Stew" in on_screen(workbench)
    assert_repeats(workbench, club=table)
    inputs(workbench)["undo"].click()
    assert workbench.data.total == 4


def test_candidates_are_merged_renamed_withdrawn_and_restored(workbench):
    rows = "Ada Moss,Ben Reed\n" * 9 + "Ben Reed,Cal Dunn\n" * 6 + "Ada Mos,Dot Hale\n"
    table = f"First choice,Second choice\n{rows}".encode()
    upload(workbench, "club.csv", table)
    assert "=" not in on_screen(workbench)
    inputs(workbench)["merge Ada Mos"].click()
    assert workbench.data.first_preferences["Ada Moss"] == 10
    inputs(workbench)["candidate"].value, inputs(workbench)["name"].value = "Ada Moss", "Ada"
    inputs(workbench)["rename"].click()
    assert workbench.data.first_preferences["Ada"] == 10
    inputs(workbench)["candidate"].value = "Dot Hale"
    inputs(workbench)["merge"].value = "Cal Dunn"
    inputs(workbench)["candidate"].value = "Ben Reed"
    inputs(workbench)["withdraw"].click()
    assert workbench.data.first_preferences.to_dict() == {"Ada": 10, "Cal Dunn": 6}
    assert_repeats(workbench, club=table)
    inputs(workbench)["restore Ben Reed"].click()
    assert workbench.data.first_preferences["Ben Reed"] == 6


def test_a_withdrawn_candidate_stays_so_when_another_is_renamed(workbench):
    upload(workbench, "club.csv", GAPPED)
    inputs(workbench)["withdraw"].click()
    inputs(workbench)["name"].value = "Bea"
    inputs(workbench)["rename"].click()
    assert workbench.data.candidates == ("Bea", "C")


def test_a_pasted_table_travels_in_its_notebook(workbench):
    workbench.sources.widgets["paste"].click()
    workbench.paste.controls.widgets["table"].value = 'Café\t"B\'s"\tC\r\n1\t2\t3\n2\t1\t3\n'
    workbench.paste.controls.widgets["read"].click()
    assert workbench.data.candidates == ("Café", "B's", "C")
    assert_repeats(workbench)


def test_unknown_rules_are_asked_for_and_bring_their_reading(workbench):
    upload(workbench, "club.csv", GAPPED)
    assert "Which rules" in on_screen(workbench)
    inputs(workbench)["seats"].value = 2
    inputs(workbench)["rules scottish"].click()
    assert (workbench.data.rules, workbench.data.seats, workbench.data.total) == ("scottish", 2, 2)
    assert "Which rules" not in on_screen(workbench)
    assert_repeats(workbench, club=GAPPED)
    inputs(workbench)["rules"].value = "meek"
    assert workbench.data.total == 3


@pytest.mark.slow
def test_the_rules_that_elect_others_are_shown_and_the_count_follows(workbench, shared):
    path = shared / "cases/scotland/moray_2017_ward4.blt"
    upload(workbench, path.name, path.read_bytes())
    assert on_screen(workbench).count("would elect") > 1
    inputs(workbench)["rules scottish"].click()
    shutil.copy(path, ".")
    tab = opened(workbench, "count")
    assert (tab.result().rules, tab.result().assumed) == ("scottish", False)
    assert repr(run_notebook(tab.notebook())["result"]) == repr(tab.result())


def test_returns_come_in_two_files_whose_roles_and_order_can_change(workbench):
    may = b"Ward,Red,Blue,Houses\nNorth,600,400,710\nSouth,300,700,820\nEast,450,500,655\n"
    june = b"Ward,Red,Blue\nNorth,550,460\nSouth,280,730\nEast,400,560\nWest,210,220\n"
    upload(workbench, "may.csv", may)
    assert "one election" in on_screen(workbench)
    found(workbench, Upload)[1]._on_file("june.csv", june)
    assert "West" in on_screen(workbench)
    assert "=" not in on_screen(workbench)
    inputs(workbench)["answer 1"].click()
    give_role(workbench, "Houses", "covariate")
    assert (list(workbench.data.before), list(workbench.data.covariates)) == (
        ["Red", "Blue"],
        ["Houses"],
    )
    inputs(workbench)["swap"].click()
    assert workbench.data.before.loc["North", "Red"] == 550
    assert workbench.views.names == ["data", "transitions"]
    assert_repeats(workbench, may=may, june=june)


def test_a_survey_is_recognised_and_its_vote_can_be_another_column(workbench):
    table = survey_frame(60).to_csv(index=False).encode()
    upload(workbench, "survey.csv", table)
    assert (roles(workbench)["voted"], workbench.views.names) == ("chosen", ["data", "tactical"])
    give_role(workbench, "favourite", "chosen")
    assert (workbench.data.chosen, roles(workbench)["voted"]) == ("favourite", "covariate")
    assert_repeats(workbench, survey=table)


@pytest.mark.slow
def test_no_case_puts_python_on_the_screen(workbench, shared):
    for path in sorted((shared / "cases/reading").iterdir()):
        upload(workbench, path.name, path.read_bytes())
        assert "went wrong" not in workbench.runner.message.text, path.name
        assert not re.search(r"\b[a-z_]+=|\bs[lw]\.", on_screen(workbench)), path.name


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("2 were cut (gaps='stop').", "2 were cut."),
        ("Alike: 'A'. To merge them, read with aliases={'G.V. W': 'G. [W]'}.", "Alike: 'A'."),
        ("Make them agree, or pass unmatched='drop' to leave them out.", "Make them agree."),
        ("No model. Give one, as in model=sl.Tactical('x', types={'a': 'b'}).", "No model."),
        ("Drop the term, or set prior=0.5.", "Drop the term, or set the prior to 0.5."),
        ("The column 'seats=3' holds x=1.", "The column 'seats=3' holds x=1."),
    ],
)
def test_messages_lose_their_python_and_nothing_else(message, shown):
    assert plain(message) == shown


@pytest.mark.slow
def test_the_report_and_the_notebook_remake_the_fit_on_screen(workbench):
    table = CODED + CODED.partition(b"\n")[2] * 9
    upload(workbench, "club.csv", table)
    inputs(workbench)["answer 1"].click()
    Path("club.csv").write_bytes(table)
    tab = opened(workbench, "blocs")
    workbench.player.step(3)
    assert quietly(remade, tab.report().decode()).loglik == pytest.approx(tab.result().loglik)
    assert quietly(run_notebook, tab.notebook())["fit"].loglik == pytest.approx(tab.result().loglik)


def figures_of(tab):
    with zipfile.ZipFile(io.BytesIO(tab.figures())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_bad_or_huge_upload_leaves_the_data_as_it_was(workbench):
    before = workbench.data
    upload(workbench, "empty.csv", b"")
    assert "empty.csv" in workbench.runner.message.text
    offer = {"kind": "offer", "name": "huge.csv", "size": MAX_UPLOAD_BYTES + 1}
    found(workbench, Upload)[0]._handle_custom_msg(offer, [])
    assert "200 MB" in workbench.runner.message.text
    assert workbench.data is before


@pytest.mark.slow
def test_a_saved_fit_opens_in_its_lab_and_a_cut_one_is_refused(workbench):
    fit = sl.Mixture(2).fit(sl.datasets.load("simulated-poll"), starts=1)
    upload(workbench, "blocs.stvlab", to_bytes(fit))
    assert workbench.views.name == "blocs"
    assert opened(workbench, "blocs").result().loglik == pytest.approx(fit.loglik)
    upload(workbench, "cut.stvlab", to_bytes(fit)[:500])
    assert "cut short" in workbench.runner.message.text


@pytest.mark.parametrize(
    ("name", "tab"),
    [
        ("simulated-returns", "transitions"),
        ("simulated-survey", "tactical"),
        ("simulated-campaign", "map"),
    ],
)
@pytest.mark.slow
def test_each_kind_of_data_gets_its_lab(workbench, name, tab):
    workbench.header.widgets["data"].value = name
    assert workbench.views.names == ["data", tab]
    figures = figures_of(opened(workbench, tab))
    assert figures["on-screen-1.png"].startswith(b"\x89PNG")
    assert b"<text" in figures["on-screen-1.svg"]


@pytest.mark.slow
def test_names_in_an_upload_are_never_run_and_stay_text_in_downloads(workbench, tmp_path):
    poll = sl.datasets.load("simulated-poll").sample(60)
    covariates = poll.covariates.iloc[:, :1].set_axis(["open('ran', 'w')"], axis="columns")
    ballots = sl.Ballots(AWKWARD_NAMES, poll.rankings, poll.counts, covariates=covariates)
    ballots.write("names.csv")
    workbench.open_source(File("names.csv", (tmp_path / "names.csv").read_bytes()))
    assert workbench.data.candidates == tuple(AWKWARD_NAMES)

    assert "<img" not in markup_of(workbench)
    for tab in ("count", "blocs"):
        assert b"<img" not in figures_of(opened(workbench, tab))["on-screen-1.svg"]
        assert b"<img" not in opened(workbench, tab).report()
    for tab in ("count", "blocs"):
        with zipfile.ZipFile(io.BytesIO(opened(workbench, tab).tables())) as archive:
            sheets = [archive.read(n).decode() for n in archive.namelist() if n.endswith(".csv")]
        assert any("'=1+1" in sheet for sheet in sheets)
        assert all(sheet.count("=1+1") == sheet.count("'=1+1") for sheet in sheets)
    assert not (tmp_path / "ran").exists()


def test_other_things_are_refused():
    with pytest.raises(sl.InputError, match="not int"):
        sw.Workbench(3)


def downloaded_tables(result):
    with zipfile.ZipFile(io.BytesIO(zipped_tables(result))) as archive:
        sheets = [name for name in archive.namelist() if name.endswith(".csv")]
        return {name[:-4]: pd.read_csv(archive.open(name), index_col=0) for name in sheets}


@pytest.mark.slow
def test_the_tables_put_each_ballot_beside_its_estimates():
    rankings = [["A", "B", "C"], ["C"], ["B", "A"], ["C", "B", "A"]]
    ballots = sl.Ballots.from_rankings(rankings, [9, 5, 3, 7])
    blocs = quietly(sl.Mixture(2).fit, ballots, starts=1)
    profiles = quietly(sl.GradeOfMembership(2).fit, ballots, chains=1, warmup=5, draws=20, starts=1)
    line = quietly(sl.LatentSpace(1).fit, ballots, chains=1, warmup=5, draws=20)
    for fit, column, expected in [
        (blocs, "Bloc 1", blocs.responsibilities["Bloc 1"]),
        (profiles, "profile 1", profiles.memberships[1].iloc[[0, 9, 14, 17]]),
        (line, "dimension 1", line.voters[1].iloc[[0, 9, 14, 17]]),
    ]:
        tables = downloaded_tables(fit)
        voters = tables["voters"]
        assert list(voters["ballots"]) == [9, 5, 3, 7]
        assert list(voters["preference 2"].fillna("")) == ["B", "", "A", "B"]
        assert list(voters[column]) == pytest.approx(list(expected))
        assert list(tables["intervals"]["high"]) == pytest.approx(
            list(fit.intervals()["high"]), nan_ok=True
        )


@pytest.mark.parametrize(
    ("name", "tab", "details"),
    [
        ("simulated-survey", "tactical", {"intervals", "share-intervals", "voters"}),
        ("simulated-returns", "transitions", {"intervals", "units", "residuals"}),
        ("simulated-poll", "count", {"outcomes"}),
    ],
)
@pytest.mark.slow
def test_the_tables_go_beyond_the_summary(name, tab, details):
    workbench = sw.Workbench(name)
    assert details < set(downloaded_tables(opened(workbench, tab).result()))
    workbench.close()


def test_a_party_that_is_in_the_name_is_not_printed_again(workbench):
    blt = b'2 1\n3 1 2 0\n2 2 0\n0\n"Ada MOSS (Lab)"\n"Ben REED (Con)"\n"Ward"\n'
    upload(workbench, "ward.blt", blt)
    assert workbench.data.parties == ("Lab", "Con")
    for words in (on_screen(workbench), words_of(sl.count(workbench.data).to_html())):
        assert words.count("Lab") == words.count("MOSS (Lab)") > 0


@pytest.mark.slow
def test_a_labs_cautions_stay_but_their_python_goes(workbench):
    upload(workbench, "club.csv", GAPPED)
    opened(workbench, "blocs")
    workbench.view.say("Done.", "R-hat is 2. Draw more with fit.extend(draws). <A & B>")
    assert workbench.view.story.text == "Done. R-hat is 2. Let it run for longer. <A & B>"


@pytest.mark.slow
def test_a_class_poll_gets_a_model_of_its_size(workbench, shared):
    path = shared / "cases/models/simulated_class_poll.csv"
    upload(workbench, path.name, path.read_bytes())
    tab = opened(workbench, "blocs")
    assert b"before its run had ended" in tab.report()
    workbench.player.step(2000)
    fit = tab.result()
    assert fit.converged
    assert fit.parameters < fit.ballots.total / 2
    assert fit.support.to_numpy().max() < 0.9


@pytest.mark.slow
def test_returns_are_fitted_robustly():
    workbench = sw.Workbench("simulated-returns")
    assert opened(workbench, "transitions").result().model.kind == "robust"
    workbench.close()
