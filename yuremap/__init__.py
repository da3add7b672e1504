"""Yuremap's settings, server and command line."""
