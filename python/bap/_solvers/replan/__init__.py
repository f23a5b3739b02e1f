"""Planning from the present: what has happened, and staying near the last plan."""
