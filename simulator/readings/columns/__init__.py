"""Cells to times, numbers and units."""
