"""The page that describes an array."""
