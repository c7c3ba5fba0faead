import re

import pytest

from stvlab.datasets.registry import DOWNLOADED, ENTRIES
from tests.environment import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.S | re.M)


def named(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@named([page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))])
@pytest.mark.slow
def test_the_examples_run(page, tmp_path, monkeypatch, request):
    examples = EXAMPLE.findall(page.read_text("utf-8"))
    quoted = ENTRIES.keys() & set(re.findall(r'"([\w-]+)"', "".join(examples)))
    if any(ENTRIES[name].kind == DOWNLOADED for name in quoted):
        request.getfixturevalue("shared")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for example in examples:
        exec(compile(example, str(page), "exec"), names)
    assert {"sl", "sw"} & set(names)


@named([*PAGES, *sorted((ROOT / "notebooks").glob("*.ipynb")), *(ROOT / "notebooks").rglob("*.md")])
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]*)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
