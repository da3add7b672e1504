"""The jobs that the worker runs. Their dotted names are stored in the queue, so they stay here."""

from django_tasks import task


@task()
def advance_import(pk: int) -> None:
    from surveys.transfer.importing import advance

    advance(pk)
