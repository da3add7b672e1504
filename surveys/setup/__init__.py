"""Making earthquakes and surveys."""
