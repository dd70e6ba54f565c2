"""The light and dark themes. Curve colours are Okabe and Ito's, which the colour-blind can tell apart."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget


@dataclass(frozen=True, kw_only=True)
class Theme:
    page: str
    card: str
    edge: str
    text: str
    muted: str
    accent: str
    on_accent: str
    accent_wash: str
    good: str
    good_wash: str
    warning: str
    warning_wash: str
    fault: str
    fault_wash: str
    metal: str
    series: tuple[str, ...]


LIGHT = Theme(
    page="#eef1f5",
    card="#ffffff",
    edge="#cfd6df",
    text="#16202b",
    muted="#566373",
    accent="#0068a5",
    on_accent="#ffffff",
    accent_wash="#dcecf7",
    good="#00704f",
    good_wash="#dcf3ea",
    warning="#875400",
    warning_wash="#fdefcf",
    fault="#ad3800",
    fault_wash="#fde3d6",
    metal="#8793a1",
    series=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"),
)
DARK = Theme(
    page="#12171e",
    card="#1c232d",
    edge="#384352",
    text="#e9eef4",
    muted="#9eabbb",
    accent="#56b4e9",
    on_accent="#08131c",
    accent_wash="#1c3447",
    good="#4fd6a8",
    good_wash="#15352d",
    warning="#f3bd4e",
    warning_wash="#3a2f14",
    fault="#ff9a66",
    fault_wash="#43241a",
    metal="#7f8c9c",
    series=("#56b4e9", "#e69f00", "#1fbf92", "#cc79a7", "#f0e442"),
)


def current() -> Theme:
    return DARK if QApplication.palette().window().color() == QColor(DARK.page) else LIGHT


def apply(theme: Theme, window: QWidget) -> None:
    """The style sheet goes on the window: on the application, Qt takes seconds to change it."""
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.card), QColor(theme.page))
    for colour, roles in {
        theme.card: (role.Base, role.ToolTipBase),
        theme.page: (role.AlternateBase,),
        theme.text: (role.Text, role.WindowText, role.ButtonText, role.ToolTipText),
        theme.muted: (role.PlaceholderText,),
        theme.accent: (role.Highlight, role.Accent, role.Link),
        theme.on_accent: (role.HighlightedText,),
    }.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    QApplication.setPalette(palette)
    sheet = Template(files("app.window").joinpath("style.qss").read_text(encoding="utf-8"))
    window.setStyleSheet(sheet.substitute(asdict(theme), icons=(Path(__file__).parent / "icons").as_posix()))


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result
