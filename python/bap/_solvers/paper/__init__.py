"""The algorithms of Chang, Lin and Tsai (2024), but for the MILP."""
