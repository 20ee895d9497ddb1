"""The manual in a window of its own: a list of pages, a search, and the page."""

from pathlib import PurePosixPath
from typing import Any

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QResizeEvent,
    QShortcut,
    QTextDocument,
)
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QTextBrowser,
    QWidget,
)

from lowrank_gui.files.manual import ManualPage, read_manual
from lowrank_gui.files.resources import manual_path
from lowrank_gui.views.widgets.text import native_keys
from lowrank_gui.views.widgets.windows import bring_up

MARGIN = 24
WIDEST_TEXT = 900
_STYLE = """
    h1 {{ font-size: xx-large; margin-bottom: 12px; }}
    h2 {{ font-size: x-large; margin-top: 24px; margin-bottom: 6px; }}
    h3 {{ font-size: large; margin-top: 18px; margin-bottom: 4px; }}
    p {{ margin-top: 6px; margin-bottom: 10px; }}
    li {{ margin-bottom: 5px; }}
    a[href] {{ color: {link}; }}
    code, pre {{ font-family: Consolas, Menlo, 'DejaVu Sans Mono', monospace; }}
    pre {{ white-space: pre-wrap; margin: 0; }}
    table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 12px; }}
    th, td {{ border: 1px solid {line}; padding: 5px 9px; }}
    th, td.code {{ background-color: {shade}; text-align: left; }}
"""


class PageView(QTextBrowser):
    """Shows the manual's pages in the palette's colours, with pictures no wider than the text."""

    def __init__(self, pages: dict[str, ManualPage]) -> None:
        super().__init__()
        self._pages = pages
        self._picture_width = 0
        self.key = ""
        self.sourceChanged.connect(self._note_source)
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._follow)
        self.document().setDocumentMargin(MARGIN)
        self.zoomIn(1)

    def show_page(self, address: str) -> None:
        """``address`` is a page's key or file name, with an optional ``#heading``."""
        page, mark, heading = address.partition("#")
        url = QUrl(f"manual:/{PurePosixPath(page).stem or self.key}.md{mark}{heading}")
        self.setSource(url, QTextDocument.ResourceType.HtmlResource)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        path = QUrl(name).path()
        if kind == QTextDocument.ResourceType.ImageResource.value:
            return self._picture(path)
        page = self._pages.get(PurePosixPath(path).stem)
        body = native_keys(page.html()) if page else "<h1>No such page</h1><p>Choose one from the list.</p>"
        # Qt pads table cells only, so a code block sits in one.
        body = body.replace("<pre>", '<table width="100%"><tr><td class="code"><pre>')
        body = body.replace("\n</code></pre>", "</code></pre>").replace("</pre>", "</pre></td></tr></table>")
        return f"<html><head><style>{self._style()}</style></head><body>{body}</body></html>"

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        side = max(0, (self.width() - WIDEST_TEXT) // 2)
        self.setViewportMargins(side, 0, side, 0)
        super().resizeEvent(event)
        if self._picture_width and self._picture_width != self._room():
            self._redraw()

    def _note_source(self, url: QUrl) -> None:
        """``source()`` still gives the old page while this signal is being sent."""
        self.key = PurePosixPath(url.path()).stem

    def _redraw(self) -> None:
        position = self.verticalScrollBar().value()
        if not self.source().isEmpty():
            self._picture_width = 0
            self.document().clear()  # This also drops the pictures cached at the old width.
            self.reload()
            self.verticalScrollBar().setValue(position)

    def _room(self) -> int:
        """The width for a picture, in steps so that a resize seldom redraws."""
        return max(200, (min(self.width(), WIDEST_TEXT) - 2 * MARGIN - 24) // 50 * 50)

    def _picture(self, path: str) -> QImage:
        picture = QImage(str(manual_path(path.lstrip("/"))))
        self._picture_width = self._room()
        if picture.width() > self._picture_width:
            ratio = self.devicePixelRatioF()
            smooth = Qt.TransformationMode.SmoothTransformation
            picture = picture.scaledToWidth(round(self._picture_width * ratio), smooth)
            picture.setDevicePixelRatio(ratio)
        return picture

    def _style(self) -> str:
        paper, ink = self.palette().base().color(), self.palette().text().color()

        def blend(share: float) -> str:
            pairs = ((paper.red(), ink.red()), (paper.green(), ink.green()), (paper.blue(), ink.blue()))
            return QColor(*(round(a + share * (b - a)) for a, b in pairs)).name()

        return _STYLE.format(link=self.palette().link().color().name(), line=blend(0.22), shade=blend(0.06))

    def _follow(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        else:
            self.show_page(url.toString())


class HelpWindow(QWidget):
    """Typing in the search field narrows the list to the pages that hold the words."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("lowrank-gui manual")
        self.resize(1060, 680)
        self._pages = read_manual()
        self.view = PageView(self._pages)
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems([page.title for page in self._pages.values()])
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setToolTip("Enter finds the next place")
        self.back, self.forward = QPushButton("&Back"), QPushButton("&Forward")
        self._lay_out()
        self._connect()

    def show_page(self, address: str) -> None:
        bring_up(self)
        self.search.clear()
        self.view.show_page(address)
        self.view.setFocus()

    def _lay_out(self) -> None:
        history = QHBoxLayout()
        grid = QGridLayout(self)
        for button in (self.back, self.forward):
            button.setEnabled(False)
            history.addWidget(button)
        for widget in (self.search, self.contents):
            widget.setFixedWidth(18 * self.fontMetrics().height() * 5 // 6)
        grid.addWidget(self.search, 0, 0)
        grid.addWidget(self.contents, 1, 0)
        grid.addLayout(history, 2, 0)
        grid.addWidget(self.view, 0, 1, 3, 1)
        grid.setColumnStretch(1, 1)

    def _connect(self) -> None:
        self.back.clicked.connect(self.view.backward)
        self.forward.clicked.connect(self.view.forward)
        self.view.backwardAvailable.connect(self.back.setEnabled)
        self.view.forwardAvailable.connect(self.forward.setEnabled)
        self.view.sourceChanged.connect(self._mark_current)
        self.contents.currentRowChanged.connect(self._choose)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find_next)
        keys = QKeySequence.StandardKey
        QShortcut(keys.Find, self, self.search.setFocus)
        QShortcut(keys.Back, self, self.view.backward)
        QShortcut(keys.Forward, self, self.view.forward)
        QShortcut(keys.Cancel, self, self.close)

    def _mark_current(self) -> None:
        keys = list(self._pages)
        self.contents.setCurrentRow(keys.index(self.view.key) if self.view.key in keys else -1)

    def _choose(self, row: int) -> None:
        if row >= 0 and (key := list(self._pages)[row]) != self.view.key:
            self.view.show_page(key)
            self.view.find(self.search.text())

    def _narrow(self, words: str) -> None:
        for row, page in enumerate(self._pages.values()):
            self.contents.setRowHidden(row, not page.mentions(words))

    def _find_next(self) -> None:
        """The next place on this page, or else the first on the next page that has one."""
        if not self.search.text() or self.view.find(self.search.text()):
            return
        rows = [row for row in range(self.contents.count()) if not self.contents.isRowHidden(row)]
        following = next((row for row in rows if row > self.contents.currentRow()), rows[0] if rows else None)
        if following == self.contents.currentRow():
            self.view.moveCursor(self.view.textCursor().MoveOperation.Start)
            self.view.find(self.search.text())
        elif following is not None:
            self.contents.setCurrentRow(following)
