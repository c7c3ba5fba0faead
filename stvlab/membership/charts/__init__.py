"""Charts of the grade of membership model."""
