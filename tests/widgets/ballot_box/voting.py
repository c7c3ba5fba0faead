import http.client
import json
from urllib.parse import urlsplit

import stvlab as sl


def papers(ballots):
    rows = zip(ballots.rankings.tolist(), ballots.counts.tolist(), strict=True)
    return [[ballots.candidates[n] for n in row if n >= 0] for row, k in rows for _ in range(k)]


def held(box):
    """The box's papers, once the file is seen to give the same."""
    read = sl.read_ballots(box.path)
    assert (read.candidates, papers(read)) == (box.ballots.candidates, papers(box.ballots))
    assert read.covariates is None or "Entry id" not in read.covariates
    assert read.total == box.total
    return papers(read)


class Phone:
    """A browser, as far as the server can tell."""

    def __init__(self, link):
        self.link, self.cookie, self.headers = urlsplit(link), "", {}
        assert self.link.hostname == "127.0.0.1"

    def ask(self, method="GET", body=None, path=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.link.port, timeout=60)
        try:
            connection.request(method, path or self.link.path, body, {"Cookie": self.cookie})
            answer = connection.getresponse()
            self.headers = answer.headers
            self.cookie = answer.headers.get("Set-Cookie", self.cookie).partition(";")[0]
            return answer.status, answer.read().decode()
        finally:
            connection.close()

    def vote(self, ranking):
        if not self.cookie:
            self.ask()
        status, text = self.ask("POST", json.dumps({"ranking": ranking}))
        return status, json.loads(text)["message"]
