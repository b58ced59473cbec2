"""The hand methods, which fill a tableau cell by cell."""
