"""A planner's own plan: moving a vessel, mending the plan, and asking why one waits."""
