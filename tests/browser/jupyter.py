"""A real JupyterLab on loopback, worked through Chromium.

Outside pytest::

    with running_jupyter() as jupyter:
        notebook = jupyter.run("import stvlab_widgets as sw; sw.CountLab()", dark=True)
        notebook.press("Step")
        notebook.screenshot("count.png")
"""

import ast
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

TIMEOUT_MS = 1000 * int(os.environ.get("STVLAB_BROWSER_SECONDS", 120))
expect.set_options(timeout=TIMEOUT_MS)

_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false"},
    "docmanager-extension/plugin": {"autosave": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
_FIND_SOURCE = """name => [...document.querySelectorAll('.stv-pane')]
    .filter(pane => pane.offsetParent).map(pane => pane.stvDocument?.get_model_by_name(name))
    .find(Boolean)"""


def chromium_path():
    return (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def ask(url, method="GET"):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(urllib.request.Request(url, method=method), timeout=30) as response:
        return response.read()


@contextmanager
def serving(command, port, home):
    """Run a Jupyter server with settings of its own until the block ends."""
    for name, values in _SETTINGS.items():
        path = home / "settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    environment = os.environ | {
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "IPYTHONDIR": str(home / "ipython"),
    }
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while True:
            with suppress(OSError):
                socket.create_connection(("127.0.0.1", port)).close()
                break
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError((home / "server.log").read_text())
            time.sleep(0.2)
        yield
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()


def lab_options(port, token):
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [
        "--no-browser",
        f"--port={port}",
        "--ServerApp.port_retries=0",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *(["--allow-root"] if as_root else []),
    ]


@contextmanager
def offline_chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def running_jupyter():
    port, token = free_port(), secrets.token_hex(16)
    url = f"http://127.0.0.1:{port}"
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        (root := home / "work").mkdir()
        command = [sys.executable, "-m", "jupyterlab", "--ip=127.0.0.1", f"--notebook-dir={root}"]
        with serving(command + lab_options(port, token), port, home), offline_chromium() as browser:
            yield Jupyter(browser, url, token, root)


class Jupyter:
    def __init__(self, browser, url, token, root):
        self.browser, self.url, self.token, self.root = browser, url, token, root
        self._context = browser.new_context(viewport={"width": 1280, "height": 720})
        self._context.set_default_timeout(TIMEOUT_MS)

    def run(self, *cells, dark=False):
        """Make a notebook of these code cells, open it and run it."""
        path = self.root / f"scratch-{secrets.token_hex(4)}.ipynb"
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        cells = [nbformat.v4.new_code_cell(cell) for cell in cells]
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
        return self.open(path, dark=dark).run_all()

    def open(self, path, dark=False):
        """Open a copy of a notebook, at a projector's size, without running it."""
        if path.parent != self.root:
            shutil.copy(path, self.root)
        notebook = Notebook(self.new_page())
        workspace = secrets.token_hex(4)
        notebook.page.goto(
            f"{self.url}/lab/workspaces/{workspace}/tree/{path.name}?token={self.token}"
        )
        notebook.wait_for_kernel()
        notebook.page.evaluate("jupyterapp.shell.collapseLeft()")
        notebook.set_theme(dark)
        return notebook

    def new_page(self):
        return self._context.new_page()

    def refuse(self, urls):
        """Fail the requests that match, until `close_all`."""
        self._context.route(urls, lambda route: route.abort())

    def close_all(self):
        self._context.unroute_all()
        for page in self._context.pages:
            page.close()
        for session in json.loads(ask(f"{self.url}/api/sessions?token={self.token}")):
            ask(f"{self.url}/api/sessions/{session['id']}?token={self.token}", "DELETE")


class Notebook:
    """A page that holds labs. Controls are found by their visible labels."""

    def __init__(self, page):
        self.page = page
        self._problems = []
        page.on("pageerror", self._note)
        page.on("dialog", self._dismiss)

    def _note(self, error):
        # anywidget's complaint about a slow page, which the labs outlive: see scripted.js.
        if "Failed to initialize model" not in str(error):
            self._problems.append(f"JavaScript: {error.stack or error}")

    def _dismiss(self, dialog):
        if dialog.type != "beforeunload":
            self._problems.append(f"A script opened a dialog: {dialog.message}")
        dialog.accept()

    def command(self, name, **arguments):
        script = "([name, args]) => jupyterapp.commands.execute(name, args).then(() => null)"
        self._evaluate_in_time(script, [name, arguments])

    def _evaluate_in_time(self, script, argument):
        """Playwright would wait for ever on a kernel that never answers."""
        racing = f"""argument => Promise.race([({script})(argument), new Promise((_, fail) =>
            setTimeout(fail, {2 * TIMEOUT_MS}, new Error('JupyterLab did not answer.')))])"""
        return self.page.evaluate(racing, argument)

    def ask_kernel(self, expression, code=""):
        """The value of a Python expression, which must be a literal, after running ``code``."""
        script = """async ([code, value]) => {
            const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session
            const request = {code, user_expressions: {value}, store_history: false}
            const {content} = await kernel.requestExecute(request).done
            return content.user_expressions?.value ?? content
        }"""
        reply = self._evaluate_in_time(script, [code, expression])
        assert reply["status"] == "ok", f"{reply['ename']}: {reply['evalue']}"
        return ast.literal_eval(reply["data"]["text/plain"])

    def wait_for_kernel(self):
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
        self.page.wait_for_function(f"{session}?.kernel?.status === 'idle'")
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def set_theme(self, dark):
        name = "JupyterLab Dark" if dark else "JupyterLab Light"
        if self.page.evaluate("document.body.dataset.jpThemeName") != name:
            self.command("apputils:change-theme", theme=name)
            expect(self.page.locator("body")).to_have_attribute("data-jp-theme-name", name)
            expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def run_all(self):
        self.command("notebook:run-all-cells")
        assert not self.errors(), self.errors()
        self.wait_until_drawn()
        return self

    def reload(self):
        self.command("docmanager:save")
        self.page.reload()
        self.wait_for_kernel()
        self.wait_until_drawn()

    def wait_until_drawn(self):
        """Wait for every widget output, for background work, and for every pane that shows."""
        self.page.wait_for_function("""() => {
            const all = selector => [...document.querySelectorAll(selector)]
            const outputs = all('.jp-OutputArea-output[data-mime-type*="widget-view"]')
            return outputs.every(output => output.querySelector('.stv-pane, .jupyter-widgets'))
                && all('.stv-busy').every(busy => !busy.innerText.trim())
                && all('.stv-pane').every(pane => !pane.offsetParent
                    || pane.ariaBusy != 'true' && pane.stvDocument?.is_idle)
        }""")

    def lab(self, number=0):
        return self.page.locator(".stv-lab").nth(number)

    def button(self, label, lab=0):
        return self.lab(lab).get_by_role("button", name=label, exact=True).first

    def press(self, label, lab=0):
        """Press a button or open a tab."""
        self.button(label, lab).click()

    def control(self, label, lab=0):
        labelled = self.page.locator("label").get_by_text(label, exact=True)
        return self.lab(lab).locator(".widget-inline-hbox:visible", has=labelled).first

    def choose(self, label, option, lab=0):
        self.control(label, lab).locator("select").select_option(label=option)

    def tick(self, label, checked=True, lab=0):
        self.control(label, lab).locator("input").set_checked(checked)

    def enter(self, label, value, lab=0):
        """Type into a box, or into a slider's readout."""
        box = self.control(label, lab).locator("input, .widget-readout").first
        box.fill(str(value))
        box.press("Enter")

    def slide(self, label, steps, lab=0):
        """Move a slider from the keyboard."""
        handle = self.control(label, lab).locator(".noUi-handle, input").first
        for _ in range(abs(steps)):
            handle.press("ArrowRight" if steps > 0 else "ArrowLeft")

    def players(self, lab=0):
        """Open each of a lab's tabs in turn, and give its player, or None if it has no Play."""
        outer = self.page.locator(".stv-lab:not(.stv-lab *)").nth(lab)
        tabs = outer.locator(".stv-tabs:visible").last.locator("button")
        for tab in range(max(tabs.count(), 1)):
            if tab:
                tabs.nth(tab).dispatch_event("click")
                self.page.wait_for_timeout(500)
            self.wait_until_drawn()
            player = outer.locator(".stv-player:has(> .stv-scrubber):visible").first
            plays = player.locator("> .stv-primary:enabled:visible").count()
            yield player if plays else None

    def readout(self, lab=0):
        return self.lab(lab).locator(".stv-readout:visible").first

    def drawn(self, source, column):
        """A column of the visible ``ColumnDataSource(name=source)``, as the browser has it."""
        self.page.wait_for_function(f"name => Boolean(({_FIND_SOURCE})(name))", arg=source)
        script = f"""([name, column]) => Array.from(({_FIND_SOURCE})(name)?.data[column] ?? [],
            item => ArrayBuffer.isView(item) ? Array.from(item) : item)"""
        return self.page.evaluate(script, [source, column])

    def until(self, condition):
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while not condition():
            assert time.monotonic() < deadline, f"It never came true. Errors: {self.errors()}"
            self.page.wait_for_timeout(50)

    def point(self, figure, x, y):
        """Where data coordinates of the visible figure so named are, for ``page.mouse``."""
        script = f"""async ([name, x, y]) => {{
            const view = (await stvlab.bokeh).index.find_one(({_FIND_SOURCE})(name))
            view.el.scrollIntoView({{block: 'nearest'}})
            const box = view.el.getBoundingClientRect()
            return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
        }}"""
        return self.page.evaluate(script, [figure, x, y])

    def errors(self):
        """Tracebacks, warnings, messages shown in labs, and uncaught JavaScript errors."""
        shown = self.page.locator(
            '[data-mime-type="application/vnd.jupyter.stderr"], .stv-error, .jupyter-widgets-error'
        )
        return self._problems + [text for text in shown.all_inner_texts() if text.strip()]

    def screenshot(self, path, lab=0):
        """The whole window, scrolled to a lab: what does not show does not fit a projector."""
        self.wait_until_drawn()
        if lab is not None:
            self.lab(lab).evaluate("lab => lab.scrollIntoView({block: 'start'})")
        self.page.wait_for_timeout(400)
        self.page.screenshot(path=path)
