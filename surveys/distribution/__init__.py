"""Handing a survey out, and following what comes back."""
