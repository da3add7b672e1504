"""A survey's districts, and the responses that have not found one."""
