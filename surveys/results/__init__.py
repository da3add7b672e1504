"""Intensity by area: the public map and its data."""
