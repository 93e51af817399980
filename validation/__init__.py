"""Evidence that the numbers are right: published tables, a reference and named checks."""
