"""Rows of plain text, which may be thousands, and may each have a tick or a colour."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QTableView

from app.exports.plain_text import printable
from app.language import translated
from app.window import theme

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_MEASURED_ROWS, _WIDEST, _ROOM = 60, 240, 18


class Row(NamedTuple):
    cells: Sequence[str]
    ticked: bool | None = None
    """None for a row with no box."""
    colour: str = ""
    """Of a square before the first cell."""
    alarm: bool = False


class Table(QTableView):
    toggled = Signal(int)
    """The user has clicked this row, or pressed Space on it."""
    moved = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _Rows(self)
        self.setModel(self._model)
        self.setAccessibleName(translated(name))
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(25)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.clicked.connect(lambda index: self.toggled.emit(index.row()))
        self.selectionModel().currentRowChanged.connect(self.moved)

    @property
    def rows(self) -> Sequence[Row]:
        return self._model.rows

    @property
    def current(self) -> int | None:
        return index.row() if (index := self.currentIndex()).isValid() else None

    def show_rows(self, header: Sequence[str], rows: Sequence[Row], widest: int = _WIDEST) -> None:
        """The place in the table is kept if only ticks and colours change."""
        model = self._model
        if header == model.header and [each.cells for each in rows] == [each.cells for each in model.rows]:
            model.rows = rows
            self.viewport().update()
            return
        model.beginResetModel()
        model.header, model.rows = header, rows
        model.endResetModel()
        for column, title in enumerate(header):
            texts = (title, *(each.cells[column] for each in rows[:_MEASURED_ROWS]))
            width = max(self.fontMetrics().horizontalAdvance(translated(each)) for each in texts)
            marked = column == 0 and any(each.colour or each.ticked is not None for each in rows[:1])
            self.setColumnWidth(column, min(width, widest) + _ROOM + 26 * marked)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.current is not None:
            self.toggled.emit(self.current)
        else:
            super().keyPressEvent(event)


class _Rows(QAbstractTableModel):
    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self.header: Sequence[str] = ()
        self.rows: Sequence[Row] = ()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        is_title = role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return translated(self.header[section]) if is_title and section < len(self.header) else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        row, is_first = self.rows[index.row()], index.column() == 0
        if role in (_Role.DisplayRole, _Role.ToolTipRole):
            text = printable(translated(row.cells[index.column()]))
            # A tip is always taken as markup.
            return text if role == _Role.DisplayRole else text and f"<p>{html.escape(text)}</p>"
        if role == _Role.CheckStateRole and is_first and row.ticked is not None:
            return Qt.CheckState.Checked if row.ticked else Qt.CheckState.Unchecked
        if role == _Role.DecorationRole and is_first and row.colour:
            return QColor(row.colour)
        return QColor(theme.current().fault) if role == _Role.ForegroundRole and row.alarm else None
