"""Responses in from files, and responses and results out to files."""
