import json

import pytest
from click.testing import CliRunner

from stvlab.cli import main

# C's three voters skip a rank before Ż, who wins only if that gap is closed.
SKIPPING = "count,A,Ż,C\n5,1,,\n4,,1,\n3,,3,1\n"


@pytest.fixture
def votes(tmp_path):
    path = tmp_path / "votes.csv"
    path.write_text(SKIPPING, encoding="utf-8")
    return path


def run(*arguments, charset="utf-8"):
    return CliRunner(charset).invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("options", "winner", "advice"),
    [
        ("", "A", "3 cut short"),
        ("--rules irv", "A", "--gaps close"),
        ("--rules scottish", "A", "--gaps close"),
        ("--gaps close", "Ż", "--gaps 'stop'"),
        ("--rules meek", "Ż", ""),
    ],
)
def test_a_skipped_rank_is_read_as_the_rules_say(votes, options, winner, advice):
    sheet = " ".join(run("count", votes, "--seats", 1, *options.split()).stdout.split())
    assert f"Elected: {winner}." in sheet
    assert advice in sheet


def test_a_terminal_that_is_not_utf8(votes):
    sheet = run("count", votes, "--seats", 1, charset="cp1252").stdout
    assert "floor(12 ÷ 2)" in sheet and r"\u017b" in sheet
    printed = run("count", votes, "--seats", 1, "--json", charset="cp1252").stdout_bytes
    assert json.loads(printed)["candidates"] == ["A", "Ż", "C"]
    assert "Support" in run("fit", votes, charset="cp1252").stdout


@pytest.mark.parametrize("command", [["count", "--seats", 1, "-o"], ["fit", "--save"]])
def test_a_bad_destination_is_refused_before_the_work(votes, command):
    for path, cause in [(votes, "holds the ballots"), (votes.parent / "no/x.csv", "no folder")]:
        result = run(*command, path, votes)
        assert (result.exit_code, result.stdout) == (2, "")
        assert cause in result.stderr
    assert votes.read_text(encoding="utf-8") == SKIPPING
