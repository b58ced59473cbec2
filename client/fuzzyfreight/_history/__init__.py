"""Fuzzy numbers from dated records, and replays of the past that show what hedging on them is worth."""
