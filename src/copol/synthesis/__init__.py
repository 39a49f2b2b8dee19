"""From a specification to verified weights: regions, methods, verification, metrics."""
