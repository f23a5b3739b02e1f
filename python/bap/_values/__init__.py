"""Single values, times and errors: what all else is made of."""
