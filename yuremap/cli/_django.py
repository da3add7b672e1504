"""Starting Django for the commands that need it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import click
import django
from django.core import management
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError


def start() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "yuremap.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise click.ClickException(str(error)) from None


@contextmanager
def migrated_database() -> Iterator[None]:
    start()
    try:
        management.call_command("migrate", verbosity=0, interactive=False)
        yield
    except OperationalError as error:
        raise click.ClickException(f"The database cannot be used: {error}") from None


def management_command(name: str) -> click.Command | None:
    """One of Django's own commands, with its arguments passed through untouched."""
    start()
    if name not in management.get_commands() and name != "help":
        return None

    @click.command(name, context_settings={"ignore_unknown_options": True}, add_help_option=False)
    @click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
    def command(arguments: tuple[str, ...]) -> None:
        management.execute_from_command_line(["yuremap", name, *arguments])

    return command
