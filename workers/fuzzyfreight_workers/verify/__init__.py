"""Step 4: decides the status, from the user's own tables. It shares no code with formulation or the solvers."""
