"""Intensity zones, damage by zone, the regression over earthquakes, and scenarios."""
