from django.core.management.commands import makemessages


class Command(makemessages.Command):
    """Also collects the templates of `intensity.errors.Message`."""

    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=Message"]
