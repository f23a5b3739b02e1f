"""Every rule becomes integers for the solvers, and their answers become plans."""
