"""Step 2: turns the user's tables into a crisp model."""
