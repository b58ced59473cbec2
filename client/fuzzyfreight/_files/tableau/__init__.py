"""Finds a tableau in a grid."""
