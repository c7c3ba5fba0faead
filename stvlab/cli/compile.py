"""``stvlab compile``"""

import click

from stvlab.core.warmup import compile_kernels


@click.command("compile")
def command() -> None:
    """Compile the numerical kernels now, so that nobody waits for them later."""
    for package in compile_kernels():
        click.echo(f"ready: {package}")
