"""The window. It draws the workflow's snapshots and sends it commands, and decides nothing itself."""

# pyqtgraph takes whichever Qt binding is already loaded, and would otherwise prefer PyQt6.
import PySide6.QtWidgets  # noqa: F401
