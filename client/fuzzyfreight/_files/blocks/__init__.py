"""Cuts a sheet into the tables that it holds, and clears away what is no data."""
