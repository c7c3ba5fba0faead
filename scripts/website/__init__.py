"""The course and the manual as a static website. ``python3 scripts/run.py site --help``."""
