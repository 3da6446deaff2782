"""Sampling, percentiles, the sampler and noise. Nothing here knows a tunnel."""
