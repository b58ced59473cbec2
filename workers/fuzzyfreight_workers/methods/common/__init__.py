"""What the methods share: the table, the rules that fill it, MODI, traces and layers."""
