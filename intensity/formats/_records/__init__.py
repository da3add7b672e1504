"""One reader for each format of strong-motion record."""
