"""Step 5: makes the Solution of a verified plan, with its totals, risk, ranges and fronts."""
