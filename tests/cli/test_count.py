import json

import pytest
from click.testing import CliRunner

from stvlab.cli import main

TIED = '3 1\n2 1 0\n2 2 0\n2 3 0\n0\n"A"\n"B"\n"C"\n"Tied"\n'


def run(*arguments):
    return CliRunner().invoke(main, ["count", *map(str, arguments)])


@pytest.fixture
def tied(tmp_path):
    path = tmp_path / "tied.blt"
    path.write_text(TIED)
    return path


def test_the_sheet_is_readable_and_can_explain_itself():
    sheet = run("dublin-north-2002").stdout
    assert "Elected: Trevor Sargent, Sean Ryan, Jim Glennon, G.V. Wright." in sheet
    assert "mixed with seed 0" in sheet
    assert "9,785 − 8,789 = 996" in sheet
    assert "Why" not in sheet
    assert "Why does the surplus of Sean Ryan wait?" in run("dublin-north-2002", "--explain").stdout


def test_json_follows_the_options():
    options = ["--seats", 2, "--rules", "meek", "--seed", 4, "--json"]
    result = json.loads(run("dublin-north-2002", *options).stdout)
    assert (result["rules"], result["seats"], result["seed"]) == ("meek", 2, 4)
    assert result["elected"] == ["Trevor Sargent", "Jim Glennon"]


def test_lots_can_be_supplied_and_files_written(tied, tmp_path):
    files = [tmp_path / f"count.{suffix}" for suffix in ("csv", "json", "html")]
    outcome = run(tied, "--lot", "C", "--lot", "A", *(f"--output={file}" for file in files))
    assert "Elected: B." in outcome.stdout
    assert all("Count 3" in file.read_text("utf-8") or file.suffix == ".json" for file in files)
    assert json.loads(files[1].read_text("utf-8"))["elected"] == ["B"]


def test_the_ballots_are_never_overwritten(tmp_path):
    path = tmp_path / "votes.csv"
    path.write_text("A,B\n1,2\n2,1\n1,2\n")
    assert run(path, "--seats", 1, "-o", path).exit_code == 2
    assert path.read_text() == "A,B\n1,2\n2,1\n1,2\n"
    assert "--seats 3" in run(path).stderr


def test_papers_are_mixed_only_when_asked(tmp_path):
    path = tmp_path / "votes.csv"
    path.write_text("A,B,C\n1,2,3\n3,1,2\n1,3,2\n1,2,3\n2,3,1\n1,3,2\n1,2,3\n")
    assert "mixed" not in run(path, "--seats", 2).stdout
    assert "mixed" in run(path, "--seats", 2, "--mix").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--seats", 0], "seats must be"),
        (["--rules", "plurality"], "Unknown rules"),
        (["--lot", "Z"], "Unknown candidate"),
        (["--seats", 2, "--constituency-seats", 1], "at least 2"),
        (["-o", "count.pdf"], ".csv, .json or .html"),
    ],
)
def test_a_mistake_exits_with_2_and_its_cause(tied, options, message):
    outcome = run(tied, *options)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_an_election_is_counted_by_its_own_rules_and_assumed_ones_are_said(tmp_path):
    assert "Portland rules" in run("portland-2024").stdout.splitlines()[0]
    path = tmp_path / "picnic.blt"
    path.write_text('3 2\n30 1 0\n20 1 2 0\n21 2 0\n29 3 0\n0\n"A"\n"B"\n"C"\n"Picnic"\n')
    said = " ".join(run(path).stdout.split())
    assert "Irish rules were assumed" in said
    assert "Scottish rules would elect C in place of B. Choose the rules with --rules." in said
    assert "assumed" not in run(path, "--rules", "irish").stdout


def test_a_sorted_file_is_mixed_unless_its_order_is_asked_for(tmp_path):
    path = tmp_path / "sorted.csv"
    rows = ["A,B,C"] * 6 + ["A,B,D"] * 6 + ["C,,"] * 7 + ["D,,"] * 6
    path.write_text("\n".join(["Rank 1,Rank 2,Rank 3", *rows]))
    mixed, kept = (
        json.loads(run(path, "--seats", 2, "--json", *flag).stdout) for flag in ([], ["--no-mix"])
    )
    assert (mixed["mixed"], kept["mixed"], kept["elected"]) == (True, False, ["A", "D"])
