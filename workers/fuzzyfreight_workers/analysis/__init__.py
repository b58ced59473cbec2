"""Questions beyond the single best plan: risk, several objectives and what-ifs."""
