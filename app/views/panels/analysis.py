"""The tabs under the traces. A view is built when it is first shown, and only that one is fed."""

from functools import partial
from typing import Any

from PyQt6.QtWidgets import QStackedWidget, QTabBar

from ..choices import Menu, MenuButton, quiet
from ..command_ids import TABS, Id
from ..context import Context
from ..widgets import STRETCH, Card, action_button, column, row
from .bands import BandsView
from .marker_list import MarkerList
from .scalp import ScalpView

_TAB_NAMES = list(TABS)
_BAND_CHOICES = {True: "4 Hz bands", False: "Classic bands"}


class AnalysisPanel(Card):
    def __init__(self, context: Context) -> None:
        super().__init__("Analysis")
        self._context = context
        self.marker_list = MarkerList(context)
        self._views: dict[str, Any] = {
            "bands": BandsView(context),
            "markers": self.marker_list,
        }
        self._stack = QStackedWidget()
        self._stack.setMinimumHeight(100)
        for view in self._views.values():
            self._stack.addWidget(view)
        self._tabs = QTabBar()
        self._tabs.setAccessibleName("Analysis views")
        for index, (tab, id) in enumerate(TABS.items()):
            self._tabs.addTab(tab.title())
            self._tabs.setTabToolTip(index, context.actions[id].toolTip())
            context.commands.add(id, partial(self._go_to, tab))
        self._bands = MenuButton("Bands", "Which bands", self._list_bands)
        self._edits = []
        for command, text in {Id.RENAME_MARKER: "Rename", Id.DELETE_MARKER: "Delete"}.items():
            context.actions[command].setIconText(text)
            self._edits.append(quiet(action_button(context.actions[command])))
        context.actions[Id.TASK_MARKERS].setIconText("Tasks’ markers")
        self._tasks = quiet(action_button(context.actions[Id.TASK_MARKERS]))
        head = row(self._tabs, STRETCH, quiet(self._bands), self._tasks, *self._edits)
        self.fill(column(head, self._stack, spacing=4))

        self._show_settings()
        self._tabs.currentChanged.connect(lambda index: context.change(tab=_TAB_NAMES[index]))
        context.commands.add(
            Id.NARROW_BANDS, lambda: context.change(narrow_bands=not context.settings.narrow_bands)
        )
        context.settings_changed.connect(self._show_settings)

    @property
    def tab(self) -> str:
        return _TAB_NAMES[self._tabs.currentIndex()]

    @property
    def view(self) -> Any:
        if self.tab not in self._views:
            self._views[self.tab] = self._build(self.tab)
            self._stack.addWidget(self._views[self.tab])
        return self._views[self.tab]

    def refresh(self) -> None:
        view = self.view
        view.refresh()
        self._stack.setCurrentWidget(view)
        self._bands.setVisible(self.tab in ("bands", "scalp"))
        self._tasks.setVisible(self.tab == "markers")
        for button in self._edits:
            button.setVisible(self.tab == "markers" and not self._context.feed.is_live)

    def _build(self, tab: str) -> Any:
        if tab == "scalp":
            return ScalpView(self._context)
        from . import plots  # pyqtgraph takes as long to import as the rest of the window

        kinds = {
            "spectrum": plots.SpectrumView,
            "spectrogram": plots.SpectrogramView,
            "motion": plots.MotionView,
        }
        return kinds[tab](self._context)

    def _go_to(self, tab: str) -> None:
        self._context.change(tab=tab)
        if tab == "markers":
            self.refresh()
            self.marker_list.setFocus()

    def _show_settings(self) -> None:
        settings = self._context.settings
        self._tabs.setCurrentIndex(_TAB_NAMES.index(settings.tab) if settings.tab in TABS else 0)
        self._bands.setText(_BAND_CHOICES[settings.narrow_bands])
        self._context.actions[Id.NARROW_BANDS].setChecked(settings.narrow_bands)

    def _list_bands(self, menu: Menu) -> None:
        for narrow, text in _BAND_CHOICES.items():
            chosen = narrow == self._context.settings.narrow_bands
            menu.add(text, partial(self._context.change, narrow_bands=narrow), chosen)
