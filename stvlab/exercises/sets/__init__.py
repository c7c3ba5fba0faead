"""The exercises, a module for each lesson. Each module lists its own in ``EXERCISES``."""
