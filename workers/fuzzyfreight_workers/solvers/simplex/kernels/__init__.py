"""Compiled inner loops. They hold no Python objects, release the GIL, and are cached on disk."""
