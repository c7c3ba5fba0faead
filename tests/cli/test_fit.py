import json

import pytest
from click.testing import CliRunner

import stvlab as sl
from stvlab.cli import main
from tests.inference.reports import remade


def run(*arguments):
    return CliRunner().invoke(main, ["fit", *map(str, arguments)])


def test_the_summary_of_a_data_set():
    result = run("dublin-north-2002", "--errors")
    assert result.exit_code == 0
    assert "Log-likelihood -431,122.9" in result.stdout
    assert "Standard errors" in result.stdout


def test_every_option_reaches_the_fit_the_json_and_the_saved_file(tmp_path):
    options = "-k 3 --noise --damping 1,0.9,free,free --gating age --prior 0.5 --starts 2 --seed 4"
    path = tmp_path / "poll.stvfit"
    result = run("simulated-poll", *options.split(), "--json", "--errors", "--save", path)
    model = sl.Mixture(3, noise=True, damping=[1, 0.9, None, None], gating="age", prior=0.5)
    fit = model.fit(sl.datasets.load("simulated-poll"), starts=2, seed=4)

    record = json.loads(result.stdout)
    assert sl.Mixture(**record["model"]) == sl.load(path).model == model
    assert record["loglik"] == sl.load(path).loglik == fit.loglik
    assert record["support"] == fit.support.to_dict("index")
    assert record["coefficients"] == fit.coefficients.to_dict("index")
    assert len(record["starts"]) == 2
    assert record["standard_errors"]["damping"]["2"] is None
    assert record["standard_errors"]["weights"] == fit.standard_errors.weights.to_dict()


def test_warnings_go_to_standard_error_and_leave_the_json_whole(tmp_path):
    path = tmp_path / "ward.blt"
    path.write_text('3 1\n4 1 2 0\n3 2 0\n0\n"Apple"\n"Pear"\n"Plum"\n"Fruit"\n')
    result = run(path, "--json", "--max-iterations", 1)
    assert result.exit_code == 0
    assert json.loads(result.stdout)["converged"] is False
    assert "not converged" in result.stderr
    assert "Nobody ranks 'Plum'" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-k", "0"], "components"),
        (["--damping", "1,x"], "--damping"),
        (["--damping", "some"], "monotone"),
        (["--gating", "height"], "height"),
    ],
)
def test_a_mistake_exits_with_its_cause(arguments, message):
    result = run("simulated-poll", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.slow
def test_the_report_holds_code_that_gives_the_same_fit(tmp_path):
    (tmp_path / "club.csv").write_text("A,B,C\n" + "1,2,3\n1,2,\n2,1,3\n3,2,1\n" * 5)
    options = [tmp_path / "club.csv", "--gaps", "stop", "--prior", 0.5, "--json", "-o"]
    result = run(*options, tmp_path / "report.html")
    fit = remade((tmp_path / "report.html").read_text("utf-8"))
    assert (fit.loglik, fit.ballots.report.gaps) == (json.loads(result.stdout)["loglik"], "stop")
    assert "end 'report.pdf' in .html" in run(*options, tmp_path / "report.pdf").stderr
