"""Cells' outputs, with all that is heavy moved into files that a page loads when it needs them.

Each such file is a script, as a page opened from a folder may load scripts but not fetch data.
"""

import base64
import hashlib
import io
import json
import mimetypes
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from PIL import Image

from scripts.website.running import BOKEH
from stvlab.plots.embed import base_64, packed_bokeh, shared_script

_FOLDER = "_outputs"
_WIDGET = "application/vnd.jupyter.widget-view+json"
_REPLAY_NOTE = (
    "This is one view of the lab. Its controls and other tabs, and any step that uses them, "
    "need the notebook."
)


class Assets:
    """Writes the files into a site's folder, each named by its content."""

    def __init__(self, site: Path) -> None:
        self._folder = site / _FOLDER
        self._folder.mkdir(parents=True)
        packed = json.dumps(base_64(packed_bokeh()))
        script = f"{shared_script()}\nwindow.stvlabBokeh = {{ packed: {packed}, load: loadBokeh }}"
        self._bokeh = self._write(f"(() => {{\n{script}\n}})()".encode(), ".js")

    def lightened(self, output: dict[str, Any], page: str) -> dict[str, Any] | None:
        """An output for the page of that name, or None if it is only a progress bar."""
        data = output.get("data", {})
        if _WIDGET in data or "\r" in output.get("text", ""):
            return None
        if "text/html" not in data:
            return output
        soup, up = BeautifulSoup(data["text/html"], "html.parser"), "../" * page.count("/")
        for replay in soup.select(".stv-replay"):
            self._move_replay(replay, soup, up)
        for plot in soup.select(".stv-plot"):
            self._move_plot(plot, soup, up)
        for cell in soup.select(".dataframe td"):
            if cell.string == "NaN":
                cell.string = "–"
        return {**output, "data": {"text/html": str(soup)}, "metadata": {}}

    def _move_replay(self, replay: Any, soup: Any, up: str) -> None:
        frame = replay.iframe
        html = frame["srcdoc"].replace(f'"{BOKEH}"', "parent.stvlabBokeh.packed")
        script = f"document.currentScript.parentElement.stvPage = {json.dumps(html)}"
        holder = soup.new_tag("div", attrs=self._lazy(script, up) | {"class": "stv-screen"})
        holder["data-title"], holder.string = (
            frame["title"],
            f"{frame['title']}. It needs JavaScript.",
        )
        frame.replace_with(holder)
        del replay["style"]
        why = replay.select_one(".stv-why")
        why.string = _REPLAY_NOTE
        del why["style"]

    def _move_plot(self, plot: Any, soup: Any, up: str) -> None:
        plot.attrs |= self._lazy(plot.script.extract().string.replace(BOKEH, ""), up)
        plot.select_one(".stv-revive").decompose()
        del plot["style"], plot.figcaption["style"]
        image = plot.img
        kind, _, encoded = image["src"].removeprefix("data:").partition(";base64,")
        content = base64.b64decode(encoded)
        if kind == "image/png":
            # With its height known, the page stays still as the picture arrives.
            width, height = Image.open(io.BytesIO(content)).size
            image["height"] = round(int(image["width"]) * height / width)
        image["src"] = up + self._write(content, mimetypes.guess_extension(kind) or "")
        image["loading"] = "lazy"
        image.wrap(soup.new_tag("a", href=image["src"]))

    def _lazy(self, script: str, up: str) -> dict[str, str]:
        return {
            "data-src": up + self._write(script.encode(), ".js"),
            "data-bokeh": up + self._bokeh,
        }

    def _write(self, content: bytes, suffix: str) -> str:
        name = hashlib.sha256(content).hexdigest()[:16] + suffix
        (self._folder / name).write_bytes(content)
        return f"{_FOLDER}/{name}"
