"""Checking a built site, with no network."""

import re
import sys
import tempfile
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from scripts.build_course import ROOT

_ADDRESSES = ("href", "src", "data-src", "data-bokeh")
_CSS_ADDRESS = re.compile(r"""(?:url\(|@import\s+(?=["']))\s*["']?([^"')\s]+)""")
_CSS_DATA = re.compile(r"""url\((["'])data:.*?\1\)""")


class _Page(HTMLParser):
    """A page's anchors, and its addresses with whether it loads each unasked."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.anchors = {"", "top"}
        self.addresses: list[tuple[str, bool]] = []
        self.feed(text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if name == "id" and value:
                self.anchors.add(value)
            elif name in _ADDRESSES and value:
                self.addresses.append((value, tag != "a"))


def faults(site: Path) -> Iterator[str]:
    """Each link that leads nowhere, all that loads from outside, and any path of this machine."""
    site = site.resolve()
    texts = {
        path: path.read_text("utf-8")
        for path in sorted(site.rglob("*"))
        if path.suffix in (".html", ".css", ".js", ".ipynb")
    }
    pages = {path: _Page(text) for path, text in texts.items() if path.suffix == ".html"}
    folders = (ROOT, Path(sys.prefix), Path.home(), Path(tempfile.gettempdir()))
    # Base 64 can hold a short path by chance, but only amid its own characters.
    paths = "|".join(re.escape(str(folder)) for folder in folders if folder.name)
    private = re.compile(rf"(?:{paths})[/\\]")
    for path, text in texts.items():
        name = path.relative_to(site).as_posix()
        for found in private.finditer(text):
            if not re.fullmatch(r"[\w+/]{40}", text[found.start() : found.start() + 40]):
                yield f"{name} has a path of this machine: {text[found.start() :][:60]}"
                break
        addresses = pages[path].addresses if path in pages else []
        if path.suffix == ".css":
            addresses = [(each, True) for each in _CSS_ADDRESS.findall(_CSS_DATA.sub("", text))]
        for address, is_loaded in dict.fromkeys(addresses):
            if fault := _fault(address, is_loaded, path, site, pages):
                yield f"{name}: {address} {fault}"


def _fault(address: str, is_loaded: bool, path: Path, site: Path, pages: dict[Path, _Page]) -> str:
    parts = urlsplit(address)
    if parts.scheme or parts.netloc:
        return "is loaded from outside the site" * (is_loaded and parts.scheme != "data")
    target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
    if parts.path.startswith("/") or not target.is_relative_to(site) or not target.is_file():
        return "is no file of the site"
    if target in pages and unquote(parts.fragment) not in pages[target].anchors:
        return "is no anchor of that page"
    return ""
