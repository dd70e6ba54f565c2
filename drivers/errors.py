"""The failures of an analyser or its link."""


class InstrumentError(Exception):
    """The message names the cause and the remedy, and can be shown to a user as it is."""
