"""Keeping versions of questionnaires and coefficient sets."""
