"""What the models share: drivers, formulas, comparison and checks."""

# Imported so that a saved fit can name a chain run.
from stvlab.inference import chains as chains
