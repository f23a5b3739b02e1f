"""From the bytes of a file to rows of cells, and back. Nothing here knows of ports."""
