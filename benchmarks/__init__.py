"""Speed and memory targets. Run them with `make benchmark`."""
