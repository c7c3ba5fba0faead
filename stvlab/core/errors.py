"""The error and the warning that users meet."""


class InputError(ValueError):
    """A mistake in a file or an argument. The message names the cause and the remedy."""


class ConvergenceWarning(UserWarning):
    """A fit did not converge, or its estimates need care. It is returned all the same."""
