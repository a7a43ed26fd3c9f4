"""The fields in which a scenario is picked or typed."""

from PyQt6.QtWidgets import QComboBox, QLineEdit, QWidget

from ..context import Context


class ScenarioBox:
    """Put its `rows` in a form, and call `choose` when the form is accepted."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.name, self.phases = QComboBox(), QLineEdit()
        self.name.setEditable(True)
        self.name.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.name.setCompleter(None)  # it would turn a new "Trip" into the known "Trip 2"
        self.name.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.name.addItems(sorted(context.settings.scenarios, key=str.casefold))
        self.name.setEditText(context.scenario)
        if entry := self.name.lineEdit():
            entry.setPlaceholderText("What the wearer will do")
        self.phases.setPlaceholderText("In order, such as: Start-up, Turbine trip, Recovery")
        self.phases.setMinimumWidth(340)
        self._show_phases()
        self.name.editTextChanged.connect(self._show_phases)
        self.rows: tuple[tuple[str, QWidget], ...] = (
            ("Scenario", self.name),
            ("Phases", self.phases),
        )

    def choose(self) -> None:
        """Make it the window's scenario, and remember its phases."""
        name, context = self._typed_name(), self._context
        phases = [" ".join(each.split()) for each in self.phases.text().split(",") if each.strip()]
        context.scenario = name
        if name:
            context.change(scenarios={**context.settings.scenarios, name: phases})

    def _typed_name(self) -> str:
        """A known scenario keeps its spelling, so that its recordings stay together."""
        typed = " ".join(self.name.currentText().split())
        known = (n for n in self._context.settings.scenarios if n.casefold() == typed.casefold())
        return next(known, typed)

    def _show_phases(self) -> None:
        """A new name keeps the phases that the user has typed, and no other scenario's."""
        name, scenarios = self._typed_name(), self._context.settings.scenarios
        if name in scenarios or not self.phases.isModified():
            self.phases.setText(", ".join(scenarios.get(name, ())))
        self.phases.setEnabled(bool(name))
