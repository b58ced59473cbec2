"""Optima and compromises among several objectives."""
