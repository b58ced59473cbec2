"""Step 3: solves crisp models, knowing nothing of names or fuzzy numbers. Results are claims, until verified."""
