"""From one cell to its value, in any language and unit."""
