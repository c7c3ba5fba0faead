import json
import shutil

import pandas as pd
import pytest
from click.testing import CliRunner

from stvlab.cli import main
from stvlab.exercises import check
from stvlab.exercises.record import MIME_TYPE, Entry
from tests.environment import ROOT

LESSON = "05-voting-blocs"
RIGHT = "lambda shares, counts: counts @ shares / counts.sum()"
WRONG = "lambda shares, counts: counts @ shares"
IMPORT = "from stvlab.exercises import check\n"


def cell(source, *data, count=1):
    outputs = [{"output_type": "display_data", "data": each, "metadata": {}} for each in data]
    return {"cell_type": "code", "source": source, "outputs": outputs, "execution_count": count}


def checked(answer, count=1, words_only=False):
    feedback = check("new_weights", eval(answer))
    data = {"text/plain": repr(feedback)} | ({} if words_only else feedback._repr_mimebundle_())
    return cell(f'{IMPORT}check("new_weights", {answer})', data, count=count)


def notebook(*cells, lesson=LESSON):
    metadata = {"stvlab": {"lesson": lesson}} if lesson else {}
    return json.dumps({"cells": cells, "metadata": metadata, "nbformat": 4}, ensure_ascii=False)


def marked(folder, files, *flags):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    result = CliRunner().invoke(main, ["mark", str(folder), "-o", str(folder / "m.csv"), *flags])
    assert result.exit_code == 0, result.output
    return pd.read_csv(folder / "m.csv", index_col="file", keep_default_na=False, dtype=str), result


def test_a_row_for_each_notebook_and_the_commonest_mistakes(tmp_path):
    question = Entry("two-optima", "question", "wrong", ("=1+1",), "=1+1").bundle()
    guess = Entry("kennedy-loyalty", "guess", "made", (40.0,)).bundle()
    files = {
        "Zoë/05.ipynb": notebook(checked(RIGHT), cell("", question), cell("", guess)),
        "=b.ipynb": notebook(checked(WRONG)),
        "c.IPYNB.json": notebook(checked(WRONG, count=9), checked(RIGHT, count=2)),
        ".ipynb_checkpoints/d.ipynb": "",
        "e.pdf": "",
    }
    table, result = marked(tmp_path, files)
    assert table["score"].to_dict() == {"'=b.ipynb": "0", "Zoë/05.ipynb": "1", "c.IPYNB.json": "0"}
    assert set(table["out_of"]) == {"3"} and set(table["lesson"]) == {LESSON}
    row = table.loc["Zoë/05.ipynb"]
    assert list(row[["questions_right", "guesses_made", "kennedy-loyalty"]]) == ["0", "1", "40"]
    assert "No saved result for climb_limit" in row["note"]
    mistakes = result.output.partition("commonest mistakes:\n")[2].splitlines()
    assert mistakes[0].split(None, 1) == [
        "2",
        f"new_weights: {check('new_weights', eval(WRONG)).message}",
    ]
    assert "Left out 1 other file: e.pdf" in result.output


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_notebook_reads_however_it_was_saved(tmp_path, encoding):
    text = notebook(checked(RIGHT), cell("# Fianna Fáil")).replace(", ", ",\r\n")
    table, _ = marked(tmp_path, {"a.ipynb": text.encode(encoding)})
    assert list(table["score"]) == ["1"]


def test_a_broken_notebook_gets_a_row_that_says_so(tmp_path):
    whole = notebook(checked(RIGHT))
    newer = cell("", {MIME_TYPE: {"version": 99}})
    broken = [
        "",
        whole[:200],
        "[]",
        '{"cells": 3}',
        b"PK\x03\x04\xff",
        "[" * 10**5,
        notebook(newer),
    ]
    files = {f"{number}.ipynb": content for number, content in enumerate(broken)}
    odd = notebook(None, {"cell_type": "code", "outputs": [4, {"data": {MIME_TYPE: []}}]})
    table, _ = marked(tmp_path, files | {"odd.ipynb": odd, "whole.ipynb": whole})
    assert list(table["score"]) == [""] * len(broken) + ["0", "1"]
    assert table["note"].str.startswith("Broken").sum() == len(broken)


def test_a_notebook_of_the_first_release_is_marked_by_its_words(tmp_path):
    unrun = cell('check("climb_limit", climb_limit)\n# check("bic", bic)')
    table, _ = marked(
        tmp_path, {"a.ipynb": notebook(checked(RIGHT, words_only=True), unrun, lesson=None)}
    )
    assert list(table.loc["a.ipynb", ["lesson", "score", "out_of"]]) == [LESSON, "1", "2"]


def test_nothing_runs_unless_asked_and_an_unrun_notebook_says_so(tmp_path):
    shutil.copy(ROOT / f"notebooks/solutions/{LESSON}.ipynb", tmp_path / "a.ipynb")
    touch = cell(f"open({str(tmp_path / 'ran')!r}, 'w')")
    table, _ = marked(tmp_path, {"b.ipynb": notebook(touch)})
    assert not (tmp_path / "ran").exists()
    assert table["note"].str.contains("no outputs").all() and set(table["out_of"]) == {"3"}


@pytest.mark.slow
def test_rerun_marks_the_code_itself_and_outlives_it(tmp_path, monkeypatch):
    monkeypatch.setenv("STVLAB_DATA", "stick")
    finds_the_data = cell("import os; assert os.path.isabs(os.environ['STVLAB_DATA'])")
    stale = checked(RIGHT) | {"source": checked(WRONG)["source"]}
    answered = cell("", Entry("two-optima", "question", "correct", ("So",)).bundle())
    files = {
        "dies.ipynb": notebook(cell("import os; os._exit(1)")),
        "stale.ipynb": notebook(stale, answered),
        "unrun.ipynb": notebook(
            finds_the_data, cell("open('litter', 'w'); 1 / 0"), cell(checked(RIGHT)["source"])
        ),
    }
    table, _ = marked(tmp_path, files, "--rerun")
    assert list(table["score"]) == ["0", "0", "1"]
    assert list(table["questions_right"]) == ["0", "1", "0"]
    for note, said in zip(table["note"], ["died", "not when run", "ZeroDivision"], strict=True):
        assert said in note
    assert {path.name for path in tmp_path.iterdir()} == {*files, "m.csv"}


@pytest.mark.slow
@pytest.mark.parametrize("loop", ["while True: print('x' * 999, flush=True)", "while True: pass"])
def test_rerun_stops_at_its_time_limit(tmp_path, loop):
    table, _ = marked(tmp_path, {"a.ipynb": notebook(cell(loop))}, "--rerun", "--time-limit=1")
    assert "time limit" in table.loc["a.ipynb", "note"]


@pytest.mark.parametrize(
    ("output", "said"), [("a.ipynb", "end 'a.ipynb' in .csv"), ("no/m.csv", "no folder")]
)
def test_a_bad_destination_is_refused_first(tmp_path, output, said):
    (tmp_path / "a.ipynb").write_text(text := notebook())
    result = CliRunner().invoke(main, ["mark", str(tmp_path), "-o", str(tmp_path / output)])
    assert result.exit_code == 2 and said in result.output
    assert (tmp_path / "a.ipynb").read_text() == text
