"""Bytes to rows of cells."""
