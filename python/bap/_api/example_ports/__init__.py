"""The invented ports among the examples."""
