"""Recalibrating a coefficient set on stored surveys, and adopting a set for a survey."""
