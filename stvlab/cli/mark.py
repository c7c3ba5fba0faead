"""``stvlab mark``"""

from pathlib import Path

import click

from stvlab.cli.output import check_folder, show
from stvlab.core.errors import InputError
from stvlab.core.files import write_atomically

_MOST_LISTED = 10


@click.command("mark")
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the marks as CSV.",
)
@click.option(
    "--rerun",
    is_flag=True,
    help="Mark the exercises by running each notebook. This runs the students' code, as you.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=1),
    default=180,
    show_default=True,
    metavar="SECONDS",
    help="For each notebook, with --rerun.",
)
def command(folder: Path, output: Path | None, rerun: bool, time_limit: float) -> None:
    """Mark the notebooks in FOLDER, from the results saved in them.

    It gives a row for each notebook, and the commonest mistakes. Nothing is run without --rerun.
    """
    import pandas as pd

    from stvlab.core.markup import csv_bytes, plural
    from stvlab.exercises.marking import commonest_mistakes, handed_in, mark

    notebooks, others = handed_in(folder)
    if not notebooks:
        raise InputError(f"There is no notebook (.ipynb) in {folder}. Unpack any zip files first.")
    if output is not None:
        if output.suffix.lower() != ".csv":
            raise InputError(f"The marks are written as CSV, so end {output.name!r} in .csv.")
        output = output.expanduser()
        check_folder(output)
        others = [path for path in others if path.resolve() != output.resolve()]
    everyone = []
    for path in notebooks:
        # A name from another system's zip file may not be text in this one's encoding.
        name = path.relative_to(folder).as_posix().encode(errors="replace").decode()
        everyone.append(marks := mark(path, name, time_limit if rerun else None))
        row = marks.row()
        score = f"{row['score']} of {row['out_of']}" if marks.kinds else "-"
        show(f"{score:>8}  {name}  {row['note']}".rstrip())
    if mistakes := commonest_mistakes(everyone)[:_MOST_LISTED]:
        show("\nThe commonest mistakes:")
        for (name, mistake), times in mistakes:
            show(f"{times:>8}  {name}: {mistake}")
    if others:
        names = ", ".join(path.name for path in others[:_MOST_LISTED])
        show(f"\nLeft out {plural(len(others), 'other file')}: {names}")
    if output is not None:
        table = pd.DataFrame([marks.row() for marks in everyone], dtype=object)
        show(f"\nWrote {write_atomically(output, csv_bytes(table, index=False))}")
