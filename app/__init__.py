"""The application: files, sessions, the guided workflow, reports, the command line and the window.

The names in `__all__` are the public API; the modules below are not.
"""

from app.files import read_network

__all__ = ["read_network"]
