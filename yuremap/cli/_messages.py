"""Messages on standard error, in Japanese where the user's locale is Japanese."""

import gettext
from collections.abc import Iterable, Sequence
from functools import cache

import click

from intensity.errors import Message, Problem
from yuremap import _paths

_MOST_PROBLEMS_SHOWN = 200


@cache
def _catalogue() -> gettext.NullTranslations:
    return gettext.translation("django", _paths.LOCALE, fallback=True)


def say(*messages: Message | Problem) -> None:
    for message in messages:
        click.echo(message.render(_catalogue().gettext), err=True)


def report_problems(problems: Sequence[Problem]) -> None:
    shown: Iterable[Problem] = problems[:_MOST_PROBLEMS_SHOWN]
    say(*shown)
    if len(problems) > _MOST_PROBLEMS_SHOWN:
        say(Message("Further problems not shown: %(count)s.", count=len(problems) - _MOST_PROBLEMS_SHOWN))
