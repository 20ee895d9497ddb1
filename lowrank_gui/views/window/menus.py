"""The menu bar, which features fill in any order."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar

TITLES = ("&File", "&Edit", "&View", "&Models", "&Lessons", "&Help")


class Menus:
    """Entries are sorted by their ``group`` number, with a line between the tens."""

    def __init__(self, bar: QMenuBar) -> None:
        self._menus: dict[str, QMenu] = {}
        self._entries: dict[str, list[tuple[int, QAction]]] = {}
        for title in TITLES:
            menu = self._register(title.replace("&", ""), QMenu(title, bar))
            bar.addMenu(menu)
            menu.menuAction().setVisible(False)

    def add(self, name: str, action: QAction, group: int) -> None:
        menu, entries = self._menus[name], self._entries[name]
        entries.append((group, action))
        entries.sort(key=lambda entry: entry[0])
        for old in menu.actions():
            menu.removeAction(old)
            if old.isSeparator():
                old.deleteLater()
        for position, (number, entry) in enumerate(entries):
            if position and number // 10 != entries[position - 1][0] // 10:
                menu.addSeparator()
            menu.addAction(entry)
        menu.menuAction().setVisible(True)

    def menu(self, name: str) -> QMenu:
        return self._menus[name]

    def submenu(self, name: str, title: str, group: int) -> QMenu:
        path = f"{name}/{title.replace('&', '')}"
        if path not in self._menus:
            self.add(name, self._register(path, QMenu(title, self._menus[name])).menuAction(), group)
        return self._menus[path]

    def _register(self, name: str, menu: QMenu) -> QMenu:
        menu.setToolTipsVisible(True)
        self._menus[name] = menu
        self._entries[name] = []
        return menu
