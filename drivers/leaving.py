"""Giving an analyser back as it was found, even over a link that has just failed."""

import contextlib

from drivers.errors import InstrumentError, LinkError
from drivers.family import Family

# How long to wait to hear that the settings are back: as a rule, and when interrupted or cut off.
_PATIENCE, _HASTY_PATIENCE = 2.0, 0.6


def leave(family: Family, *, hasty: bool) -> str:
    """Gives what the analyser did that leaves this in doubt, or nothing."""
    connection, commands, undo = family.connection, family.commands, family.guest.undo_commands
    patience = min(connection.timeout, _HASTY_PATIENCE if hasty else _PATIENCE)
    for attempt in range(1 if hasty else 2):
        try:
            errors = connection.send_regardless([*commands.abort, "*CLS", *undo], patience) if undo else []
        except LinkError:
            continue
        if commands.local:
            with contextlib.suppress(InstrumentError):
                connection.write_if_open(*commands.local)
        # A second attempt repeats steps that the first may have done, which the analyser may refuse.
        return f"refused a setting that was put back ({errors[0]})" if errors and not attempt else ""
    return "did not confirm that its settings are back"
