from click.testing import CliRunner

from stvlab.cli import main
from stvlab.cli.lab import FIRST_NOTEBOOK, copy_course, jupyter_arguments, voila_arguments


def test_copying_again_keeps_edits_and_restores_what_was_deleted(tmp_path):
    added, kept = copy_course(tmp_path)
    assert (added, kept) == (len(list(tmp_path.rglob("*.*"))), 0)
    (tmp_path / FIRST_NOTEBOOK).write_text("my notes")
    (tmp_path / "solutions" / "00-start-here.ipynb").unlink()
    assert copy_course(tmp_path) == (1, added - 1)
    assert (tmp_path / FIRST_NOTEBOOK).read_text() == "my notes"


def test_jupyter_listens_on_loopback_with_its_token_left_alone(tmp_path):
    arguments = jupyter_arguments(tmp_path, ["--port", "9000"])
    assert "--ServerApp.ip=127.0.0.1" in arguments
    assert arguments[-2:] == ["--port", "9000"]
    assert not any("token" in argument for argument in arguments)


def test_a_users_option_replaces_our_default(tmp_path):
    arguments = jupyter_arguments(tmp_path, ["--ip=localhost"])
    assert [argument for argument in arguments if "ip=" in argument] == ["--ip=localhost"]


def test_a_folder_that_is_a_file_exits_2(tmp_path):
    (tmp_path / "taken").write_text("")
    result = CliRunner().invoke(main, ["lab", str(tmp_path / "taken")])
    assert result.exit_code == 2
    assert "Cannot make the folder" in result.stderr


def test_help_lists_every_command():
    output = CliRunner().invoke(main, ["--help"]).output
    for command in ("lab", "count", "fit", "fetch", "compile"):
        assert f"\n  {command} " in output


def test_a_data_folder_that_is_missing_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, ["lab"], env={"STVLAB_DATA": "stick/data"})
    assert result.exit_code == 2
    assert str(tmp_path / "stick" / "data") in result.stderr


def test_the_app_listens_on_loopback_and_asks_for_a_token(tmp_path):
    ours = [str(tmp_path), "--Voila.ip=127.0.0.1"]
    assert voila_arguments(tmp_path, []) == [*ours, "--Voila.auto_token=True"]
    assert voila_arguments(tmp_path, ["--token=abc"]) == [*ours, "--token=abc"]


def test_the_app_says_how_to_get_voila(tmp_path, monkeypatch):
    monkeypatch.setattr("stvlab.cli.lab.find_spec", lambda name: None)
    result = CliRunner().invoke(main, ["lab", str(tmp_path / "course"), "--app"])
    assert result.exit_code == 2
    assert "pip install voila" in result.stderr
