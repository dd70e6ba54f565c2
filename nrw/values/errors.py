"""The one exception for input that cannot be used."""


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, and can be shown to a user as it is."""
