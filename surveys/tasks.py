"""The jobs that the worker runs. Their dotted names are stored in the queue, so they stay here."""

from django_tasks import task


@task()
def advance_import(pk: int) -> None:
    from surveys.transfer.importing import advance

    advance(pk)


@task()
def run_calibration(pk: int) -> None:
    from surveys.calibration.running import fit

    fit(pk)


# Ahead of calibrations, which can take a minute and which nobody's map waits for.
@task(priority=10)
def run_adoption(pk: int) -> None:
    from surveys.calibration.adopting import rescore

    rescore(pk)


@task()
def make_report(pk: int) -> None:
    from surveys.reports.making import make

    make(pk)


# Behind the rest: a box of sheets takes hours, in turns.
@task(priority=-10)
def read_scan(pk: int) -> None:
    from surveys.paper.scanning import read_a_turn

    if read_a_turn(pk):
        read_scan.enqueue(pk)
