"""Reviewing responses: flags, decisions, erasure and retention."""
