"""``stvlab fetch``"""

from pathlib import Path

import click

from stvlab.core.errors import InputError
from stvlab.core.files import make_folder, write_atomically


@click.command("fetch")
@click.argument("folder", required=False, type=click.Path(path_type=Path))
def command(folder: Path | None) -> None:
    """Download every data set that is not in the package.

    With FOLDER, also copy the files there. Name that folder in STVLAB_DATA on machines that have
    no network.
    """
    from stvlab.datasets import downloads

    if folder is not None:
        folder = make_folder(folder)
    failures = 0
    for name in downloads.SOURCES:
        try:
            path = downloads.local_path(name)
        except InputError as error:
            click.echo(error, err=True)
            failures += 1
            continue
        click.echo(path if folder is None else write_atomically(folder / name, path.read_bytes()))
    if failures:
        raise InputError(f"{failures} of {len(downloads.SOURCES)} files could not be fetched.")
