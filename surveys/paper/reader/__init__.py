"""From a scanned file to the marks on each page. No Django; needs the `scan` extra."""
