"""The geometry of each drawing. The templates turn it into SVG."""
