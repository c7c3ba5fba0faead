import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from bokeh.document import Document
from PIL import Image

import stvlab as sl
from stvlab.plots import embed
from stvlab.plots.canvas import figure_html
from tests.environment import AWKWARD_NAMES

NAMES = ["Ó Caoláin", "Παπαδόπουλος", "Иванова", r"\frac{a}_b"]


def plot_of(names, title=""):
    return sl.Ballots.from_rankings([[name] for name in names], title=title).plot()


def svg_words(svg):
    return [node.text for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_the_suffix_chooses_the_kind_of_file(tmp_path):
    plot = plot_of(NAMES)
    for suffix, start in {
        "PNG": b"\x89PNG",
        "svg": b"<?xml",
        "pdf": b"%PDF",
        "html": b"<!DOC",
    }.items():
        assert plot.save(tmp_path / f"figure.{suffix}").read_bytes().startswith(start)
    assert plot.caption in (tmp_path / "figure.html").read_text("utf-8")
    pdf = (tmp_path / "figure.pdf").read_bytes()
    assert b"/ToUnicode" in pdf and b"/Type3" not in pdf


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("figure.jpg", {}, r"End the name in \.png"),
        ("figure", {}, r"End the name in \.png"),
        ("figure.png", {"size": (800, 600)}, "in inches"),
        ("figure.png", {"size": 5}, "in inches"),
        ("figure.html", {"size": ("a", "b")}, "in inches"),
        ("figure.png", {"dpi": 0}, "dpi"),
        ("figure.png", {"dpi": 1e5}, "dpi"),
    ],
)
def test_what_cannot_be_saved_is_refused(tmp_path, name, options, message):
    with pytest.raises(sl.InputError, match=message):
        plot_of("AB").save(tmp_path / name, **options)
    assert not any(tmp_path.iterdir())


def test_size_and_resolution_hold_whatever_matplotlib_is_set_to(tmp_path):
    with mpl.rc_context({"savefig.bbox": "tight", "figure.autolayout": True}):
        path = plot_of("AB").save(tmp_path / "figure.png", size=(3.5, 2), dpi=100)
    with Image.open(path) as picture:
        assert picture.size == (350, 200)


def test_names_stay_text_in_svg(tmp_path):
    names = [*NAMES, *AWKWARD_NAMES[1:], "山田太郎"]
    plot = plot_of([*names, "bell\x07"], title=AWKWARD_NAMES[0])
    assert {*names, "bell "} <= set(svg_words(plot.save(tmp_path / "figure.svg").read_bytes()))
    figure = ElementTree.fromstring(figure_html(plot))
    assert figure[0].get("aria-label") == f"{AWKWARD_NAMES[0]}. {plot.caption}"
    assert set(names) <= set(svg_words(figure_html(plot)))
    assert figure[1].text == plot.caption


def test_letters_that_no_font_has_are_reported_or_left_to_the_browser(tmp_path):
    plot = plot_of(["A\U0010fffd", "B"])
    with pytest.warns(UserWarning, match="No installed font"):
        plot.save(tmp_path / "figure.png")
    assert "data:image/svg+xml" in plot._repr_html_()


def test_an_addition_that_cannot_be_painted_is_reported():
    plot = plot_of("AB")
    plot.figure.wedge(0, 0, 1, 0, 1)
    with pytest.warns(UserWarning, match="leaves out Wedge"):
        plot.to_matplotlib()


def test_a_plot_can_be_shown_saved_and_shown_again(tmp_path):
    plot = plot_of("AB")
    for suffix in ("html", "svg"):
        assert plot._repr_mimebundle_()[0].keys() == {"text/html", "image/png"}
        plot.save(tmp_path / f"figure.{suffix}")
    (document := Document()).add_root(plot.figure)
    assert "<img" in plot._repr_html_() and "<html" in plot.to_html()
    assert plot.figure.document is document


@pytest.mark.slow
def test_only_the_first_plot_shown_brings_bokeh(monkeypatch):
    monkeypatch.setattr(embed.Runtime, "sent", False)
    monkeypatch.setattr(embed.Runtime, "send", None)
    plot = plot_of(AWKWARD_NAMES, title=AWKWARD_NAMES[4])
    first, second = plot._repr_html_(), plot._repr_html_()
    assert len(first) > 400_000 > 10 * len(second)
    assert (second.count("<img"), second.count("</script")) == (1, 1)


@pytest.mark.slow
def test_matplotlib_waits_until_it_is_needed_and_pyplot_never_is():
    script = """
import sys, stvlab as sl, stvlab_widgets
plot = sl.Ballots.from_rankings([["A", "B"]]).plot()
plot.to_html()
assert "matplotlib" not in sys.modules
plot.to_matplotlib()
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
