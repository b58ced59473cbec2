"""Gives each block its role, and joins those that agree into one Layout."""
