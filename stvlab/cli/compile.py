"""``stvlab compile``"""

import os

import click

from stvlab.core.warmup import compile_kernels

_MAX_JOBS = 4  # each takes about 300 MB


@click.command("compile")
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    help="How many processes to use.  [default: one for each core, up to 4]",
)
def command(jobs: int | None) -> None:
    """Compile the numerical kernels now, so that nobody waits for them later."""
    for package in compile_kernels(jobs or min(os.cpu_count() or 1, _MAX_JOBS)):
        click.echo(f"ready: {package}")
