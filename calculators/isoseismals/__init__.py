"""The calculators for isoseismal relations and zones."""
