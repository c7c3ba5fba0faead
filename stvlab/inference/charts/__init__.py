"""Charts of model checks, recounts and comparisons."""
