"""The rules of a network. They are read from the user's tables again, by another road than the formulation's."""
