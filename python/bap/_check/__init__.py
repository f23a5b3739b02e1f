"""The judge. It shares no code with the reduction or a solver, whose faults it must find."""
