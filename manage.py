#!/usr/bin/env python
"""The same commands as `yuremap`, from a checkout."""

from yuremap.cli import main

if __name__ == "__main__":
    main()
