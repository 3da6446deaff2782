"""The input schema of every kind of case."""
