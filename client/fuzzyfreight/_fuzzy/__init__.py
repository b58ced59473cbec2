"""Fuzzy numbers: their shapes, arithmetic and rankings, singly and in arrays."""
