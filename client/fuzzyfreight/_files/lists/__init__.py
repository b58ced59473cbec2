"""Finds lists of records in a grid."""
