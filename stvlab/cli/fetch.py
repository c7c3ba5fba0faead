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
    from stvlab.datasets.downloads import local_path
    from stvlab.datasets.registry import ENTRIES

    sources = {source.name: source for entry in ENTRIES.values() for source in entry.sources}
    if folder is not None:
        folder = make_folder(folder)
    failures = 0
    for name, source in sources.items():
        try:
            path = local_path(source)
        except InputError as error:
            click.echo(error, err=True)
            failures += 1
            continue
        click.echo(path if folder is None else write_atomically(folder / name, path.read_bytes()))
    if failures:
        raise InputError(f"{failures} of {len(sources)} files could not be fetched.")
