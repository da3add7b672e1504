"""The log of changes, adoptions and exports."""
