"""From the records of a call list to vessels."""
