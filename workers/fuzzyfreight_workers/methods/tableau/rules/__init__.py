"""The rules that choose the next cell, and the table that they fill."""
