import json

import pytest

from mindgauge.app.storage.settings import Settings, SettingsFile
from mindgauge.app.views.command_ids import Id
from mindgauge.app.views.dialogs.scenario_box import ScenarioBox


def test_a_scenario_is_typed_once_and_names_the_recording(operator):
    context = operator.window.context
    box = ScenarioBox(context)
    box.name.setEditText(" Turbine  trip")
    box.phases.setText("Normal running,, Trip ,Recovery,")
    box.choose()
    assert SettingsFile().load()[0].scenarios == {
        "Turbine trip": ["Normal running", "Trip", "Recovery"]
    }

    box = ScenarioBox(context)
    box.name.setEditText("Another")
    assert not box.phases.text()
    box.name.setEditText("turbine TRIP")
    assert box.phases.text() == "Normal running, Trip, Recovery"
    box.choose()
    context.actions[Id.RECORD].trigger()
    operator.wait(2)
    assert operator.press_stop().details.study == "Turbine trip"


@pytest.mark.parametrize("scenarios", [{"A": "x"}, {"A": [1]}, {"A": [""]}, {"": []}, ["A"]])
def test_damaged_scenarios_cost_no_other_setting(scenarios):
    file = SettingsFile()
    file.save(Settings())
    file.path.write_text(json.dumps({"version": 1, "theme": "light", "scenarios": scenarios}))
    settings, notice = file.load()
    assert settings == Settings(theme="light")
    assert "scenarios" in notice
