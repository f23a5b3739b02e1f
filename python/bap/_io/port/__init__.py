"""From the cells of a port's own tables to values."""
