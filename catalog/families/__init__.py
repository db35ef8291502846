"""Multirate families: methods that take one step together, each on its own cells."""
