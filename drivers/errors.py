"""The failures of an analyser or its link."""


class InstrumentError(Exception):
    """The message names the cause and the remedy, and can be shown to a user as it is."""


class AddressError(InstrumentError):
    """The text is neither a VISA resource nor a host name, or the model, ports or channel cannot be."""


class LinkError(InstrumentError):
    """The link is lost or out of step. Reconnecting may cure it."""


class NoReply(LinkError):
    """A query timed out."""


class BadReply(LinkError):
    """A reply is not what the query calls for."""


class Rejected(InstrumentError):
    """The analyser reported an error."""


class InsufficientCalibration(InstrumentError):
    """The analyser's correction is on, but does not correct what is to be measured."""


class SettingsChanged(InstrumentError):
    """Someone else changed the sweep, so its data do not belong with earlier captures."""


class Cancelled(InstrumentError):
    """The caller's cancel event was set."""
