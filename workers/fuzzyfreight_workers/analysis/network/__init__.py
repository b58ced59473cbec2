"""The account of a network's verified plan, by the user's own names."""
