"""The ``stvlab`` command."""

from importlib import import_module
from typing import Any

import click

from stvlab.core import __version__
from stvlab.core.errors import InputError

_COMMANDS = ["lab", "count", "fit", "mark", "fetch", "compile"]


class _Commands(click.Group):
    """Loads a command's module only when it is used, and turns mistakes into exit code 2."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"stvlab.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="stvlab")
def main() -> None:
    """Count ranked ballots, model the voters behind them, and teach both."""
