"""The command behind ``python3 scripts/run.py site``."""

import gc
import os
from pathlib import Path

import click

from scripts.build_course import ROOT
from scripts.website.build import BuildError, build
from scripts.website.course import binder_address
from stvlab.datasets.downloads import FOLDER_VARIABLE


@click.command()
@click.option("--repository", metavar="URL", help="The public repository, for links to Binder.")
@click.option("--ref", default="HEAD", help="The commit, tag or branch that Binder opens.")
@click.option("--solutions", is_flag=True, help="Add the solutions and the instructor's guide.")
@click.option(
    "--only",
    multiple=True,
    metavar="PART",
    help="Build only pages with this in their name, such as 05, papers or docs. May be repeated.",
)
@click.option(
    "-o", "--output", type=Path, default=ROOT / "build/site", help="In place of build/site."
)
def main(
    repository: str | None, ref: str, solutions: bool, only: tuple[str, ...], output: Path
) -> None:
    """Build the course and the manual as a static website, and check its links."""
    try:
        binder = binder_address(repository, ref) if repository else ""
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--repository") from None
    if (shared := Path(os.environ.get("STVLAB_SHARED", ROOT.parent / "shared"), "data")).is_dir():
        os.environ.setdefault(FOLDER_VARIABLE, str(shared))
    gc.set_threshold(50_000)  # Sphinx makes many objects, and keeps most of them
    try:
        missing = build(output, only=only, solutions=solutions, binder=binder)
    except BuildError as error:
        raise click.ClickException(str(error)) from None
    for name, why in missing.items():
        click.echo(f"{name} has no outputs: it {why}")
    click.echo(f"Open {output / 'index.html'}")


if __name__ == "__main__":
    main(prog_name="python3 scripts/run.py site")
