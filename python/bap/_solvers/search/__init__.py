"""bap's own search, by the estimates or with delays."""
