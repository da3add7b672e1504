"""Pages and API over `intensity.instrumental`. Nothing is stored. Its Python names are internal."""
