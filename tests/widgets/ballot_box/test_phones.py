"""The phone server. Every socket here is on loopback."""

import logging
import re
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from http.client import HTTPException
from itertools import islice, permutations
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import stvlab as sl
from stvlab_widgets.ballot_box import network, phones, server, store
from stvlab_widgets.ballot_box.network import remote_host, room_addresses
from tests.environment import AWKWARD_NAMES
from tests.widgets.ballot_box.voting import Phone, held, papers


def is_served(link):
    with suppress(ConnectionError):
        return Phone(link).ask()[0] == 200
    return False


def test_each_browser_has_one_ballot_and_may_change_it(new_box, caplog):
    caplog.set_level(logging.INFO)
    box = new_box()
    one, other = Phone(link := box.serve()), Phone(link.upper().replace("-", ""))
    assert one.vote(["Pie"]) == (200, "Your ballot is in the box.")
    assert other.vote(["Soup"])[0] == 200
    assert one.vote(["Stew", "Pie"]) == (200, "Your ballot was changed.")
    assert held(box) == [["Stew", "Pie"], ["Soup"]]
    assert "ranking&quot;: [&quot;Soup&quot;]" in other.ask()[1]
    assert "ranking&quot;: []" in Phone(link).ask()[1]
    with socket.create_connection(("127.0.0.1", one.link.port), 30) as garbled:
        garbled.sendall(b"hello\r\n\r\n")
        assert b"400" in garbled.recv(100)
    written = "".join(file.read_text("utf-8") for file in Path().rglob("*") if file.is_file())
    assert "127.0.0.1" not in written + caplog.text and one.cookie[-32:] not in written


def test_it_serves_one_self_contained_page_and_nothing_else(new_box):
    box = new_box(AWKWARD_NAMES, title=AWKWARD_NAMES[-1])
    phone = Phone(box.serve())
    page = phone.ask()[1]
    policy = phone.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    assert "HttpOnly" in phone.headers["Set-Cookie"] and "not for a binding vote" in page
    assert "<img" not in page and page.count("</script") == 1 and not re.search("https?:", page)
    for path in ("/", "/class.csv", f"{phone.link.path}/class.csv", phone.link.path[:-1]):
        status, text = phone.ask(path=path)
        assert status == 404 and "onerror" not in text
    assert phone.ask("DELETE")[0] == 405
    box.views.tabs.value = "phones"
    assert "<svg" in box.view.scan.value
    assert phone.link.path not in str(box._keepsake.bundle())


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ('{"ranking": []}', 400, "ranks nobody"),
        ('{"ranking": ["Pie", "Pie"]}', 400, "ranked twice"),
        ('{"ranking": ["Cake"]}', 400, "Unknown candidate"),
        ('{"ranking": [1]}', 400, "list of names"),
        ("[]", 400, "not a ballot"),
        (b"\xff", 400, "not a ballot"),
        pytest.param("[" * 30_000, 400, "not a ballot", id="deep"),
        pytest.param(" " * 40_000, 413, "too long", id="long"),
    ],
)
def test_a_bad_ballot_is_told_why_and_changes_nothing(new_box, body, status, words):
    box = new_box()
    phone = Phone(box.serve())
    assert "cookie" in phone.ask("POST", body)[1]
    phone.vote(["Soup"])
    answer = phone.ask("POST", body)
    assert answer[0] == status and words in answer[1]
    assert held(box) == [["Soup"]]


def test_no_limit_lets_one_browser_shut_out_its_neighbours(new_box, monkeypatch):
    monkeypatch.setattr(server, "WRONG_CODES", (3, 0))
    monkeypatch.setattr(server, "FROM_ONE_BROWSER", (3, 0))
    monkeypatch.setattr(server, "PAUSE_SECONDS", 0.05)
    monkeypatch.setattr(store, "MAX_PHONES", 2)
    eager, calm, late = (Phone(link) for link in [new_box().serve()] * 3)
    assert [eager.vote(["Pie"])[0] for _ in range(4)] == [200, 200, 200, 429]
    assert [eager.ask(path=f"/wrong{n}")[0] for n in range(4)] == [404, 404, 404, 429]
    began = time.monotonic()
    assert calm.ask()[0] == 200 and time.monotonic() - began >= 0.04
    assert calm.vote(["Soup"])[0] == 200
    assert late.vote(["Soup"]) == (409, "The box is full: it takes 2 phones.")
    assert calm.vote(["Stew"])[0] == 200


def test_it_stops_with_the_box_and_the_link_outlasts_it(new_box):
    first = new_box()
    assert first.phones.server is None
    phone = Phone(link := first.serve())
    phone.vote(["Pie"])
    box = new_box()
    first.close()
    assert is_served(link)
    box.close_voting()
    assert not is_served(link)
    box.reopen()
    assert is_served(link)
    box.close()
    assert not is_served(link)
    box = new_box()
    assert phone.vote(["Stew"])[0] == 200 and held(box) == [["Stew"]]
    box.stop_serving()
    assert new_box().phones.server is None
    assert new_box(path="other.csv").serve()[-14:] != link[-14:]


def test_a_taken_port_moves_the_link_and_says_so(new_box):
    box = new_box()
    port = Phone(box.serve(room=True)).link.port
    box.close()
    with socket.create_server(("127.0.0.1", port)):
        box = new_box()
        box.views.tabs.value = "phones"
        assert "link has changed" in box.view.story.text and is_served(box.phones.server.link)


@pytest.mark.slow
def test_the_room_is_a_choice_that_holds_for_one_class_on_one_network(new_box, monkeypatch):
    box = new_box()
    box.views.tabs.value = "phones"
    box.view.inputs["try"].click()
    assert not box.phones.in_room and "Only this computer" in box.view.story.text
    box.view.inputs["room"].click()
    assert box.phones.in_room and "keeps devices apart" in box.view.advice.text
    box.close()
    with monkeypatch.context() as patch:
        patch.setattr(phones, "RESUME_SECONDS", 0)
        assert new_box().phones.server is None
    with monkeypatch.context() as patch:
        patch.setattr(network, "room_addresses", lambda: {"127.0.0.2": "another wifi"})
        assert new_box().phones.server is None
    assert new_box().phones.in_room


@pytest.mark.parametrize("where", ["Binder", "JupyterHub", "no network"])
def test_where_phones_cannot_reach_it_offers_the_other_ways(new_box, monkeypatch, where):
    if where == "no network":
        monkeypatch.setattr(network, "room_addresses", dict)
    else:
        monkeypatch.setattr(network, "remote_host", remote_host)
        monkeypatch.setenv(f"{where.upper()}_SERVICE_URL", "set")
    box = new_box()
    with pytest.raises(sl.InputError, match=f"{where}.*Pass this computer round"):
        box.serve(room=True)
    box.views.tabs.value = "phones"
    assert where in box.view.story.text and box.view.inputs["room"].layout.display == "none"
    box.view.inputs["use typed"].click()
    assert box.views.name == "typed"


def test_the_wifi_is_preferred_among_made_up_interfaces(monkeypatch):
    made_up = {
        "lo": "127.0.0.1",
        "docker0": "172.17.0.1",
        "wlan0": "192.168.1.5",
        "eth0": "10.0.0.5",
        "eth1": "169.254.3.3",
    }
    entries = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in made_up.items()}
    stats = {name: SimpleNamespace(isup=name != "eth0") for name in made_up}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: stats)
    assert list(room_addresses().values()) == ["wlan0", "docker0"]


@contextmanager
def kernel():
    """A process that serves class.csv, while its main thread is blocked."""
    code = (
        "import stvlab_widgets as sw, sys\n"
        "print(sw.BallotBox(list('ABCDEF'), 'class.csv').serve(), flush=True)\n"
        "sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], text=True, **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.mark.slow
def test_300_voters_at_once_through_a_killed_kernel():
    rankings = [list(each) for each in islice(permutations("ABCDEF"), 600)]
    together, taken = threading.Barrier(300), []

    def vote(phone, ranking):
        together.wait(120)
        return phone.vote(ranking)[0]

    def vote_until_killed(number):
        with suppress(OSError, HTTPException, ValueError):
            if vote(voters[number], rankings[number]) == 200:
                taken.append(rankings[number])
            if len(taken) >= 100:
                process.kill()

    with ThreadPoolExecutor(300) as pool:
        with kernel() as (process, link):
            voters = [Phone(link) for _ in range(300)]
            list(pool.map(vote_until_killed, range(300)))
        saved = papers(sl.read_ballots("class.csv"))
        assert len(taken) >= 100 and all(saved.count(ranking) == 1 for ranking in taken)
        assert not is_served(link)
        with kernel() as (process, again):
            assert again == link
            final = [rankings[n + 300 * (n % 2)] for n in range(300)]
            assert list(pool.map(vote, voters, final)) == [200] * 300
            process.stdin.close()
            assert process.wait(120) == 0
    assert sorted(papers(sl.read_ballots("class.csv"))) == sorted(final)
