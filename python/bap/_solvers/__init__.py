"""The ways of making a plan."""
