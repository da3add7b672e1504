"""`yuremap adduser` and `yuremap addtoken`."""

import click

from intensity.errors import InputError, Message
from yuremap.cli._messages import say


@click.command()
@click.argument("username")
@click.option("--organisation", help="The organisation to join or create. Default: Yuremap.")
@click.option("--role", type=click.Choice(["administrator", "clerk"]), default="administrator")
def adduser(username: str, organisation: str | None, role: str) -> None:
    """Make a staff account and print its generated password."""
    from yuremap.cli._django import migrated_database

    with migrated_database():
        from surveys.access.accounts import DEFAULT_ORGANISATION, add_staff
        from surveys.models import Role

        password = add_staff(
            username=username, organisation_name=organisation or DEFAULT_ORGANISATION, role=Role(role)
        )
    say(Message("The password of %(name)s, which can be changed after signing in:", name=username))
    click.echo(password)


@click.command()
@click.argument("username")
@click.option("--name", default="command line", help="What the token is for.")
def addtoken(username: str, name: str) -> None:
    """Print a new API token for a staff account."""
    from yuremap.cli._django import migrated_database

    with migrated_database():
        from django.contrib.auth.models import User

        from surveys.access.accounts import issue_token

        if (user := User.objects.filter(username=username).first()) is None:
            raise InputError(Message('There is no account named "%(name)s".', name=username))
        click.echo(issue_token(user=user, name=name[:100])[1])
