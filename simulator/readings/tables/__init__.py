"""Rows to a layout: header, gauges and time."""
