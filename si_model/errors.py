"""What the package raises and warns with."""

import warnings


class InputError(ValueError):
    """A case, file or argument that cannot be used. The message names the cause and the mend."""


class InputWarning(UserWarning):
    """Input that was used, but perhaps not as its author meant, or whose result needs care."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
