"""What a user asks: problems, options and changes, and the checking of them."""
