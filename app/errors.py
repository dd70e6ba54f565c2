"""Failures of the disk. Bad input is `nrw.InputError`; the analyser's failures are in `drivers`."""


class StorageError(Exception):
    """Something could not be written. The message names the cause and the remedy."""
