"""The service around the science: store, queue, web and command line."""
