"""The same pages with 2,000,000 responses. Filling the databases takes some minutes."""

from functools import partial

from benchmarks import reading

run = partial(reading.run, stored=2_000_000)
