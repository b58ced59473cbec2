"""What the words of a file mean: headings, titles and units."""
