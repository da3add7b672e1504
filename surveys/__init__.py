"""All that Yuremap stores, and the pages and API over it. Its Python names are internal."""
