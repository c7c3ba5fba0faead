import shlex

import click
import pytest
from click.testing import CliRunner

import stvlab as sl
from stvlab.ballots import AmbiguityError
from stvlab.cli.source import takes_ballots
from tests.ballots.files import papers, read
from tests.ballots.test_sense import ASKED


@click.command()
@takes_ballots
def show(ballots):
    click.echo(papers(ballots) if ballots.total < 10 else ballots.title)


@click.command()
@takes_ballots
def every_paper(ballots):
    click.echo(papers(ballots))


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


def test_roles_aliases_and_withdrawals(tmp_path):
    path = tmp_path / "votes.csv"
    path.write_text("a,b,c,d\n1,1,Ada Moss,1\n1,1,B,2\n2,1,Ada Mos,1\n2,1,C,2\n2,2,Ada Moss,1\n")
    roles = [f"--columns={pair}" for pair in ("voter=a", "voter=b", "candidate=c", "rank=d")]
    assert "--aliases 'Ada Mos=Ada Moss'" in run(path, *roles).stderr
    result = run(path, *roles, "--aliases", "Ada Mos=Ada Moss", "--without", "C")
    assert result.stdout == "['Ada Moss B', 'Ada Moss', 'Ada Moss']\n"
    skipping = run("-", "--overvotes=skip", "--gaps=two", input="1st,2nd\novervote,A\n")
    assert skipping.stdout == "['A']\n"


@pytest.mark.parametrize("name", ASKED)
@pytest.mark.slow
def test_every_choice_can_be_typed(name):
    text = ASKED[name][0]
    with pytest.raises(sl.InputError, match="Choices:") as caught:
        run("-", input=text)
    choices = str(caught.value).partition("Choices:\n")[2].splitlines()
    with pytest.raises(AmbiguityError) as asked:
        read(text)
    for line, answer in zip(choices, asked.value.answers, strict=True):
        flags = shlex.split(line.strip().partition("  (")[0])
        try:
            expected = papers(read(text, **answer.options))
        except AmbiguityError:
            continue
        result = CliRunner().invoke(every_paper, ["-", *flags], text, catch_exceptions=False)
        assert result.stdout == f"{expected}\n"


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
