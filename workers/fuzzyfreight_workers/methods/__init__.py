"""The methods, a file each. `registry` lists them without importing any."""
