"""The report of a survey, and the files that go with it."""
