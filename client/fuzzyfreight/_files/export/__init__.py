"""Writes plans to files."""
