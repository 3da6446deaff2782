"""The load models, and the lining that they act on."""
