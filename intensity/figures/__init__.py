"""Figures for the command line and the pages. Internal."""
