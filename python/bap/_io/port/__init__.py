"""A whole port: its settings, where each table comes from, and the instance that they make."""
