"""`yuremap serve`, `yuremap demo` and `yuremap worker`."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

import click

from intensity.errors import Message
from yuremap.cli._messages import say

_MINIMISE_EVERY_S = 3600


def _server_options(command: Callable[..., None]) -> Callable[..., Any]:
    host = click.option("--host", default="127.0.0.1", help="0.0.0.0 lets other machines connect.")
    port = click.option("--port", type=click.IntRange(1, 65535), default=8000)
    workers = click.option("--workers", type=click.IntRange(1, 64), default=1, help="Web processes.")
    return host(port(workers(command)))


@click.command()
@_server_options
def serve(host: str, port: int, workers: int) -> None:
    """Bring the database up to date, then run the web server and the worker."""
    from yuremap import _server
    from yuremap.cli._django import migrated_database

    address = _server.prepare(host, port)
    with migrated_database():
        from surveys.access.invitations import first_run_secret

        secret = first_run_secret()
    click.echo(f"Yuremap: {address}/\nStaff:   {address}/staff/")
    if secret:
        say(Message("There is no account yet. Open this link to make the first, and keep it to yourself:"))
        click.echo(f"Set up:  {address}/staff/invitations/{secret}/")
    _server.run(host, port, workers)


@click.command()
@_server_options
def demo(host: str, port: int, workers: int) -> None:
    """Serve an open, simulated survey of a fictitious town."""
    from yuremap import _server
    from yuremap.cli._django import migrated_database

    address = _server.prepare(host, port)
    with migrated_database():
        from surveys.demo.survey import SLUG, USERNAME, prepare_demo

        password = prepare_demo()
    click.echo(
        "Yuremap demo: a simulated survey of a fictitious town. Ctrl+C stops it.\n"
        f"  Map:      {address}/s/{SLUG}/map/\n"
        f"  Form:     {address}/s/{SLUG}/\n"
        f"  Staff:    {address}/staff/\n"
        f"  Username: {USERNAME}\n"
        f"  Password: {password}"
    )
    _server.run(host, port, workers)


@click.command()
@click.option("--with-parent", is_flag=True, hidden=True)
def worker(with_parent: bool) -> None:
    """Run long jobs, such as imports, calibrations and reports. `serve` starts one by itself."""
    from django.core.management import call_command

    from yuremap import _server
    from yuremap.cli._django import start

    start()
    from surveys.calibration import adopting, running
    from surveys.paper import scanning
    from surveys.reports import making
    from surveys.transfer import importing

    if with_parent:
        _server.stop_when_input_closes()
    for jobs in (importing, running, adopting, making, scanning):
        jobs.resume_interrupted()
    threading.Thread(target=_keep_minimising, daemon=True).start()
    call_command("db_worker", "--no-reload", "--no-startup-delay", verbosity=0)


def _keep_minimising() -> None:
    from django.db import connection

    from surveys.quality.erasing import minimise_due

    while True:
        try:
            minimise_due()
        except Exception:
            logging.getLogger(__name__).exception("Old remarks and places could not be dropped")
        connection.close()
        time.sleep(_MINIMISE_EVERY_S)
