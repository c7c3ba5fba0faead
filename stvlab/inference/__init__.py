"""What the models share: bases, drivers, formulas, comparison and checks."""
