import click
import pytest
from click.testing import CliRunner

import stvlab as sl
from stvlab.cli.source import takes_ballots
from tests.ballots.files import papers


@click.command()
@takes_ballots
def show(ballots):
    click.echo(papers(ballots) if ballots.total < 10 else ballots.title)


def run(*arguments, **options):
    return CliRunner().invoke(show, list(map(str, arguments)), catch_exceptions=False, **options)


def test_options_reach_the_reader_and_the_report_goes_to_stderr(tmp_path):
    path = tmp_path / "votes.csv"
    path.write_text("count,A,B,C\n0.5,1,7,3\n")
    result = run(path, "--weight", "false", "--unranked", 7, "--covariates", "count")
    assert result.stdout == "['A C']\n"
    assert "read with --gaps 'stop'" in result.stderr
    result = run(path, "--weight", "false", "--unranked", "", "--gaps", "stop")
    assert result.stdout == "['A']\n"


def test_an_ambiguity_lists_the_flags_that_settle_it():
    with pytest.raises(sl.InputError, match=r"Choices:\n  --question 'P 1'\n  --question Q"):
        run("-", input="P 1 [A],P 1 [B],Q [C],Q [D]\n1,2,2,1\n")


def test_a_data_set_by_name():
    assert run("dublin-north-2002").stdout == "Dublin North 2002\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["dublin-north"], "Did you mean 'dublin-north-2002'"),
        (["absent.blt"], "Cannot open absent.blt"),
        (["simulated-returns"], "not ballots"),
        (["portland-2024", "--gaps", "stop"], "Leave out --gaps"),
    ],
)
def test_mistakes(arguments, cause):
    with pytest.raises(sl.InputError, match=cause):
        run(*arguments)
