"""The program's icon."""

from pathlib import Path

ICON = Path(__file__).parent / "icons" / "slabscope.svg"


def save_icon(path: Path) -> bool:
    """In the format of the path's extension, for a system that cannot show SVG. Whether that worked."""
    try:
        from PySide6.QtCore import QSize
        from PySide6.QtGui import QImageReader

        path.parent.mkdir(parents=True, exist_ok=True)
    except (ImportError, OSError):
        return False
    reader = QImageReader(str(ICON))
    reader.setScaledSize(QSize(128, 128))
    return reader.read().save(str(path))
