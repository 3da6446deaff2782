"""The science of clayload, usable without the service."""
