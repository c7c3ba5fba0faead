"""A file for each data set. `stvlab.datasets.registry` says what it must hold."""
