"""Equations: arrays in, arrays out, in m, kN, kPa, degrees and days."""
