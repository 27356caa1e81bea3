"""The analysis panel's list: rows under headings, which can be searched."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from kinjoint_wb.gui.qt import QtCore, QtGui, QtWidgets


class Row(NamedTuple):
    """A click on the row calls `act`."""

    text: str
    detail: str
    bodies: tuple[str, ...]
    icon: QtGui.QIcon | None = None
    joint: str = ""
    below: tuple[Row, ...] = ()
    act: Callable[[], None] | None = None


_NO_ROW = Row("", "", ())


class RowTree(QtWidgets.QTreeWidget):
    def __init__(self) -> None:
        super().__init__()
        self._rows: list[Row] = []
        self._starts_open: list[bool] = []
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setMinimumHeight(200)
        self.itemClicked.connect(self._act)
        self._since_action = QtCore.QElapsedTimer()
        self._since_action.start()

    def add_section(self, title: str, rows: Iterable[Row], expanded: bool = False) -> None:
        if entries := list(rows):
            section = QtWidgets.QTreeWidgetItem(self, [f"{title} ({len(entries)})"])
            self._add(section, entries)
            section.setExpanded(expanded)
            self._starts_open.append(expanded)

    def current_row(self) -> Row:
        return self._row_of(self.currentItem())

    def search(self, text: str) -> None:
        """Show the rows that have all these words, in their text or their detail."""
        words = text.casefold().split()
        for section, starts_open in zip(_children(self.invisibleRootItem()), self._starts_open, strict=True):
            for item in _children(section):
                row = self._row_of(item)
                item.setHidden(not all(word in f"{row.text} {row.detail}".casefold() for word in words))
            section.setHidden(all(item.isHidden() for item in _children(section)))
            section.setExpanded(bool(words) or starts_open)

    def keyPressEvent(self, event: QtGui.QKeyEvent) -> None:
        if event.key() in (QtCore.Qt.Key_Return, QtCore.Qt.Key_Enter) and self.current_row().act:
            self._act(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _add(self, parent: QtWidgets.QTreeWidgetItem, rows: Iterable[Row]) -> None:
        for row in rows:
            item = QtWidgets.QTreeWidgetItem(parent, [row.text])
            item.setData(0, QtCore.Qt.UserRole, len(self._rows))
            self._rows.append(row)
            if row.icon is not None:
                item.setIcon(0, row.icon)
            self._add(item, row.below)
            item.setExpanded(True)

    def _row_of(self, item: QtWidgets.QTreeWidgetItem | None) -> Row:
        index = item.data(0, QtCore.Qt.UserRole) if item else None
        return _NO_ROW if index is None else self._rows[index]

    def _act(self, item: QtWidgets.QTreeWidgetItem, *_: object) -> None:
        # An action replaces the panel, so the event must end first. The new one ignores the rest of a double click.
        act = self._row_of(item).act
        if act and self._since_action.restart() > QtWidgets.QApplication.doubleClickInterval():
            QtCore.QTimer.singleShot(0, act)


def _children(item: QtWidgets.QTreeWidgetItem) -> Iterator[QtWidgets.QTreeWidgetItem]:
    return map(item.child, range(item.childCount()))
