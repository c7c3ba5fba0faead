import io
import zipfile

import ipywidgets
import pandas as pd
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.core.archive import to_bytes
from stvlab_widgets.parts.layout import descendants
from stvlab_widgets.workbench.subject import File
from stvlab_widgets.workbench.tables import zipped_tables
from stvlab_widgets.workbench.upload import MAX_UPLOAD_BYTES, Upload
from tests.environment import AWKWARD_NAMES
from tests.widgets.running import quietly

CODED = b"A,B,C\n1,2,9\n9,1,9\n2,9,1\n1,3,2\n"
GAPPED = b"A,B,C\n1,2,3\n,2,3\n3,1,2\n"


def found(workbench, kind):
    return [widget for widget in descendants(workbench) if isinstance(widget, kind)]


def upload(workbench, name, content):
    [uploader] = found(workbench, Upload)
    uploader._handle_custom_msg({"kind": "offer", "name": name, "size": len(content)}, [])
    for start in range(0, len(content), 2**12):
        uploader._handle_custom_msg({"kind": "piece", "start": start}, [content[start:][: 2**12]])


def open_tab(workbench, name):
    workbench.views.tabs.value = name
    assert not workbench.runner.message.text
    return workbench.views.built[name]


@pytest.fixture
def workbench():
    made = sw.Workbench(sl.Ballots.from_rankings([["A", "B"], ["B"]]))
    yield made
    made.close()


def test_an_ambiguity_is_settled_with_a_button(workbench, tmp_path, monkeypatch):
    upload(workbench, "club.csv", CODED)
    assert workbench.data.total == 2
    assert "unranked" in workbench.question.text
    workbench.answers.widget.children[0].click()
    assert (workbench.data.total, workbench.question.text) == (4, "")

    monkeypatch.chdir(tmp_path)
    (tmp_path / "club.csv").write_bytes(CODED)
    names = {}
    exec(workbench.code(), names)
    assert names["ballots"].rankings.tolist() == workbench.data.rankings.tolist()


def test_an_ambiguous_path_asks_too(tmp_path):
    (tmp_path / "club.csv").write_bytes(CODED)
    workbench = sw.Workbench(tmp_path / "club.csv")
    assert workbench.data is None
    workbench.answers.widget.children[0].click()
    assert workbench.data.total == 4


def test_the_rule_for_gaps_is_a_control(workbench):
    upload(workbench, "club.csv", GAPPED)
    assert workbench.data.total == 3
    [gaps] = [w for w in found(workbench, ipywidgets.Dropdown) if w.description == "A skipped rank"]
    gaps.value = "stop"
    assert workbench.data.total == 2
    assert 'gaps="stop"' in workbench.code()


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
    assert open_tab(workbench, "blocs").result().loglik == pytest.approx(fit.loglik)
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
    assert "<html" in open_tab(workbench, tab).figures().decode()


@pytest.mark.slow
def test_names_in_an_upload_are_never_run_and_stay_text_in_downloads(
    workbench, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    poll = sl.datasets.load("simulated-poll").sample(60)
    covariates = poll.covariates.iloc[:, :1].set_axis(["open('ran', 'w')"], axis="columns")
    ballots = sl.Ballots(AWKWARD_NAMES, poll.rankings, poll.counts, covariates=covariates)
    ballots.write("names.csv")
    workbench.open_source(File("names.csv", (tmp_path / "names.csv").read_bytes()))
    assert workbench.data.candidates == tuple(AWKWARD_NAMES)

    for tab in ("count", "blocs", "membership", "map"):
        assert "<img" not in open_tab(workbench, tab).figures().decode()
    for tab in ("count", "blocs"):
        with zipfile.ZipFile(io.BytesIO(open_tab(workbench, tab).tables())) as archive:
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
    assert details < set(downloaded_tables(open_tab(workbench, tab).result()))
    workbench.close()
