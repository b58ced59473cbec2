"""The methods that ship fuzzy quantities, as layers of crisp ones."""
