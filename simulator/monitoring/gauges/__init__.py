"""From raw readings to loads: factors, temperature, resets and the mean of several gauges."""
