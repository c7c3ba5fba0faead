import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from click.testing import CliRunner

import stvlab as sl
from stvlab.cli import main
from stvlab.datasets import downloads, registry
from stvlab.datasets.registry import ENTRIES, SIMULATED
from tests.environment import ROOT

CONTENT = b"A,B\n1,2\n"


class Handler(SimpleHTTPRequestHandler):
    refusals = ()  # statuses to answer with before the file is served

    def do_GET(self):
        if not Handler.refusals:
            return super().do_GET()
        status, *Handler.refusals = Handler.refusals
        self.send_response(status)
        self.send_header("Retry-After", "0")
        self.end_headers()


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The only downloadable file is this one, on a server on loopback."""
    (file := tmp_path / "site" / "ward.csv").parent.mkdir()
    file.write_bytes(CONTENT)
    server = HTTPServer(("127.0.0.1", 0), partial(Handler, directory=file.parent))
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/ward.csv"
    source = downloads.Source(url, hashlib.sha256(CONTENT).hexdigest())
    ward = registry.Dataset(registry.DOWNLOADED, "ballots", "A ward", sl.Ballots, (source,))
    monkeypatch.setattr(registry, "ENTRIES", {"ward": ward})
    monkeypatch.setattr(downloads.platformdirs, "user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("STVLAB_DATA", raising=False)
    yield file
    server.shutdown()
    server.server_close()


def ward_path():
    return downloads.local_path(*registry.ENTRIES["ward"].sources)


def test_a_download_is_cached(served):
    assert ward_path().read_bytes() == CONTENT
    served.unlink()
    assert ward_path().read_bytes() == CONTENT


def test_a_wrong_hash_is_refused_and_not_cached(served, tmp_path):
    served.write_bytes(b"something else")
    with pytest.raises(sl.InputError, match=r"hash is wrong.*STVLAB_DATA"):
        ward_path()
    assert not list(tmp_path.glob("cache/*"))


def test_a_failure_names_the_file_and_the_variable(served):
    served.unlink()
    with pytest.raises(sl.InputError, match=r"download of ward\.csv failed.*STVLAB_DATA"):
        ward_path()
    assert CliRunner().invoke(main, ["fetch"]).exit_code == 2


def test_a_busy_server_is_asked_again_and_its_status_is_given(served, monkeypatch):
    monkeypatch.setattr(Handler, "refusals", [429] * 4)
    with pytest.raises(sl.InputError, match="429 Too Many Requests"):
        ward_path()
    Handler.refusals = [429, 503]
    assert ward_path().read_bytes() == CONTENT


def test_a_cache_that_cannot_be_written_does_not_stop_a_download(served, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert ward_path().read_bytes() == CONTENT


def test_a_data_folder_that_is_missing_is_named(served, tmp_path, monkeypatch):
    served.unlink()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STVLAB_DATA", "stick")
    with pytest.raises(sl.InputError, match=r"404.*stick: .* does not exist") as raised:
        ward_path()
    assert str(tmp_path / "stick") in str(raised.value)


def test_fetch_fills_a_folder_that_serves_offline(served, tmp_path, monkeypatch):
    stick = tmp_path / "stick"
    assert CliRunner().invoke(main, ["fetch", str(stick)]).exit_code == 0
    monkeypatch.setenv("STVLAB_DATA", str(stick))
    assert ward_path() == stick / "ward.csv"
    (stick / "ward.csv").write_bytes(b"another election")
    with pytest.raises(sl.InputError, match="not the expected file"):
        ward_path()


def test_the_catalogue_calls_simulated_data_simulated():
    catalogue = sl.datasets.catalogue()
    assert sorted(catalogue.index) == sorted(ENTRIES)
    assert ((catalogue["kind"] == SIMULATED) == catalogue.index.str.startswith("simulated")).all()


@pytest.mark.parametrize("name", ENTRIES)
@pytest.mark.slow
def test_a_data_set_is_what_the_catalogue_says_and_is_credited(name, request):
    entry = ENTRIES[name]
    assert bool(entry.sources) == (entry.kind == registry.DOWNLOADED)
    if entry.sources:
        request.getfixturevalue("shared")
    kinds = {"ballots": sl.Ballots, "polls": dict, "returns": sl.Returns, "choices": sl.Choices}
    kinds["districts"] = dict
    assert isinstance(sl.datasets.load(name), kinds[entry.holds])
    assert f"`{name}`" in (ROOT / "docs/data.md").read_text("utf-8")


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(sl.InputError, match="Did you mean 'meath-2002'"):
        sl.datasets.load("meath")
