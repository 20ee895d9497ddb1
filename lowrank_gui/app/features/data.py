"""The Data step, opening recordings, pasting them, and the import view."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.importing import ImportController
from lowrank_gui.views.widgets.windows import bring_up

_KINDS = {
    "Text tables": (".csv", ".tsv", ".txt", ".dat", ".asc", ".prn", ".lvm", ".gz", ".bz2", ".xz", ".zip"),
    "Workbooks": (".xlsx", ".xlsm", ".xls", ".ods"),
    "MATLAB and NumPy arrays": (".mat", ".set", ".npy", ".npz"),
    "HDF5 and Parquet": (".h5", ".hdf5", ".hdf", ".nc", ".nwb", ".parquet", ".pq"),
    "Instruments and loggers": (".uff", ".unv", ".uff58", ".tdms", ".edf", ".bdf", ".cfg", ".cff", ".ulg"),
    "Sound": (".wav",),
}


def install(shell: Shell) -> None:
    flow = ImportFlow(shell)

    def page() -> QWidget:
        from lowrank_gui.controllers.data import DataController
        from lowrank_gui.views.pages.data.page import DataPage

        controller = DataController(shell.documents, shell.jobs, shell)
        return DataPage(controller, flow.importer, shell.documents, shell.fitting)

    shell.add_page("data", "Data", page, "preparing", tip="Channels, sample time, ranges and preparation")
    for description, suffixes in _KINDS.items():
        shell.add_opener(suffixes, description, flow.importer.open, default=".csv" in suffixes)


class ImportFlow(QObject):
    """The menu entries for data sets, and the import view for as long as there is a draft."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.importer = ImportController(shell.documents, shell.jobs, shell)
        self.view: QWidget | None = None
        self._shell = shell
        tip = "Open the table on the clipboard as a data set"
        shell.add_action(
            "Edit", "&Paste data", self._paste, shortcut=QKeySequence.StandardKey.Paste, tip=tip, group=10
        )
        self._revise = shell.add_action(
            "File", "&Import options…", self.importer.revise, shortcut="Ctrl+I", group=20
        )
        self._close = shell.add_action(
            "File", "&Close data set", self.importer.close, shortcut="Ctrl+W", group=21
        )
        self.importer.draft_changed.connect(self._follow_draft)
        self.importer.opened.connect(self._opened)
        self.importer.remarked.connect(shell.notify)
        shell.documents.changed.connect(self._enable)
        shell.closing.connect(self.importer.dismiss)
        self._enable()

    def _enable(self) -> None:
        dataset = self._shell.documents.document.dataset
        self._revise.setEnabled(dataset is not None and self.importer.source_of(dataset) is not None)
        self._close.setEnabled(dataset is not None)

    def _paste(self) -> None:
        contents = QApplication.clipboard().mimeData()
        files = [url.toLocalFile() for url in contents.urls() if url.isLocalFile()] if contents else []
        for file in files:
            self._shell.open(file)
        if not files:
            self.importer.paste(QApplication.clipboard().text())

    def _opened(self, source: str) -> None:
        if source:
            self._shell.remember(Path(source))
        self._shell.go_to("data")

    def _follow_draft(self) -> None:
        if self.importer.draft is None:
            if self.view:
                self.view.hide()
            return
        if self.view is None:
            from lowrank_gui.views.pages.data.import_view import ImportView

            self.view = ImportView(self.importer, self._shell.window)
        if not self.view.isVisible():
            bring_up(self.view)
