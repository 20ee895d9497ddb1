"""Where the window stands once a recording named on the command line has opened."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt

from lowrank_gui.app.shell import Shell
from lowrank_gui.core.findings import Finding


class FirstAnswer(QObject):
    """Shows the order tables, which with the top line and the plots are the whole answer.

    If the data turn out to need attention, it shows the Data step instead.
    """

    def __init__(self, shell: Shell, file: Path) -> None:
        super().__init__(shell)
        self._shell, self._file = shell, file
        self._page = "data"
        self._finished = False
        # Queued, so as to come after the opener's own choice of page.
        shell.fitting.changed.connect(self._follow, Qt.ConnectionType.QueuedConnection)

    def _follow(self) -> None:
        shell = self._shell
        dataset = shell.documents.document.dataset
        if self._finished or dataset is None:
            return
        left_alone = shell.current_page == self._page and Path(dataset.source).name == self._file.name
        if left_alone:
            remarks = shell.fitting.messages("data")
            serious = any(not isinstance(one, Finding) or one.level == "warning" for one in remarks)
            self._page = "data" if serious or dataset.raw.dt_doubt else "orders"
            shell.go_to(self._page)
        self._finished = not left_alone or shell.fitting.state != "fitting"
