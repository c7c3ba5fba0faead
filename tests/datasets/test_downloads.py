import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from click.testing import CliRunner

import stvlab as sl
from stvlab.cli import main
from stvlab.datasets import downloads
from stvlab.datasets.registry import ENTRIES, SIMULATED

CONTENT = b"A,B\n1,2\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The only downloadable file is this one, on a server on loopback."""
    (file := tmp_path / "site" / "ward.csv").parent.mkdir()
    file.write_bytes(CONTENT)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=file.parent))
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/ward.csv"
    source = downloads.Source(url, hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setattr(downloads, "SOURCES", {"ward.csv": source})
    monkeypatch.setattr(downloads.pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("STVLAB_DATA", raising=False)
    yield file
    server.shutdown()
    server.server_close()


def test_a_download_is_cached(served):
    assert downloads.local_path("ward.csv").read_bytes() == CONTENT
    served.unlink()
    assert downloads.local_path("ward.csv").read_bytes() == CONTENT


def test_a_wrong_hash_is_refused_and_not_cached(served, tmp_path):
    served.write_bytes(b"something else")
    with pytest.raises(sl.InputError, match=r"hash is wrong.*STVLAB_DATA"):
        downloads.local_path("ward.csv")
    assert not list((tmp_path / "cache").iterdir())


def test_a_failure_names_the_file_and_the_variable(served):
    served.unlink()
    with pytest.raises(sl.InputError, match=r"download of ward\.csv failed.*STVLAB_DATA"):
        downloads.local_path("ward.csv")
    assert CliRunner().invoke(main, ["fetch"]).exit_code == 2


def test_fetch_fills_a_folder_that_serves_offline(served, tmp_path, monkeypatch):
    stick = tmp_path / "stick"
    assert CliRunner().invoke(main, ["fetch", str(stick)]).exit_code == 0
    monkeypatch.setenv("STVLAB_DATA", str(stick))
    assert downloads.local_path("ward.csv") == stick / "ward.csv"
    (stick / "ward.csv").write_bytes(b"another election")
    with pytest.raises(sl.InputError, match="not the expected file"):
        downloads.local_path("ward.csv")


def test_the_catalogue_calls_simulated_data_simulated():
    catalogue = sl.datasets.catalogue()
    assert list(catalogue.index) == list(ENTRIES)
    assert list(catalogue["kind"] == SIMULATED) == [n.startswith("simulated") for n in ENTRIES]


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(sl.InputError, match="Did you mean 'meath-2002'"):
        sl.datasets.load("meath")
