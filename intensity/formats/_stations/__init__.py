"""One reader for each source of station intensities."""
