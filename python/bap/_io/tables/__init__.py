"""From rows of cells to records, for any of a port's tables."""
