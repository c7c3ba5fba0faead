import secrets
import sys

from playwright.sync_api import expect

import stvlab as sl
from tests.browser.jupyter import Notebook, free_port, serving
from tests.environment import AWKWARD_NAMES, ROOT


def upload(notebook, path):
    with notebook.page.expect_file_chooser() as chooser:
        notebook.press("Upload a file")
    chooser.value.set_files(path)


def test_the_voila_app_takes_a_file_from_upload_to_a_saved_fit(jupyter, tmp_path):
    port, token = free_port(), secrets.token_hex(16)
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "voila", ROOT / "notebooks/workbench.ipynb", "--no-browser"]
    command += ["--Voila.ip=127.0.0.1", f"--port={port}", f"--token={token}"]
    with serving(command, port, tmp_path):
        app = Notebook(jupyter.new_page())
        app.page.goto(f"{url}/?token={token}")
        expect(app.lab()).to_contain_text("43,942 valid ballots")
        expect(app.page.locator("body")).not_to_contain_text("import stvlab")

        # Over 10 MB, which no single message to the kernel may be.
        notes = "," + "x" * 4000
        rows = [f"1,2,9,9{notes}", f"9,1,2,3{notes}", f"2,9,9,1{notes}"] * 1000
        (tmp_path / "club.csv").write_text(
            "\n".join([",".join([*AWKWARD_NAMES[:4], "Notes"]), *rows])
        )
        upload(app, tmp_path / "club.csv")
        expect(app.page.locator(".stv-question")).to_contain_text("9")
        expect(app.page.locator(".stv-reading").first).to_contain_text("3,000 valid ballots")
        app.page.locator(".stv-reading button").first.click()
        expect(app.page.locator(".stv-report")).to_contain_text("3,000 valid ballots, 4 candidates")
        app.page.get_by_label("Role of Notes").select_option("ignored")
        expect(app.page.locator(".stv-report")).not_to_contain_text("Known about each voter")

        app.press("Count")
        app.press("Step", lab=1)
        expect(app.readout()).to_contain_text("2")
        app.press("Count sheet", lab=1)
        for name in AWKWARD_NAMES[:4]:
            expect(app.lab(1).locator("table")).to_contain_text(name[:20])
        expect(app.page.locator(".stv-lab img, .stv-lab mjx-container")).to_have_count(0)

        app.press("Voting blocs")
        app.press("Step", lab=2)
        expect(app.readout()).to_contain_text("Iteration 1")
        with app.page.expect_download() as download:
            app.press("Fit")
        download.value.save_as(tmp_path / "blocs.stvlab")
        assert sl.load(tmp_path / "blocs.stvlab").ballots.candidates == tuple(AWKWARD_NAMES[:4])
        with app.page.expect_download() as download:
            app.press("Report")
        download.value.save_as(tmp_path / "report.html")
        # The chart's axis is above the fold.
        assert app.lab().bounding_box()["height"] < 610

        upload(app, tmp_path / "blocs.stvlab")
        expect(app.lab().locator(".stv-heading").first).to_contain_text("blocs.stvlab")
        expect(app.page.locator(".stv-lab")).to_have_count(2)

        app.press("Paste a table")
        app.page.locator("textarea:visible").fill("Soup\tPie\n1\t2\n2\t1\n1\t2")
        app.press("Read this table")
        expect(app.page.locator(".stv-report")).to_contain_text("3 valid ballots, 2 candidates")
        assert not app.errors()

    saved = Notebook(jupyter.new_page())
    saved.page.goto((tmp_path / "report.html").as_uri())
    expect(saved.page.locator("figure svg").first).to_be_visible()
    expect(saved.page.locator("pre")).to_contain_text('sl.read_ballots("club.csv", unranked=')
    expect(saved.page.locator("img, script")).to_have_count(0)
    assert not saved.errors()
