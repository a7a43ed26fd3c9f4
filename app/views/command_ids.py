"""Everything that the user can do, with its words and its key, in the order of the menus."""

from dataclasses import dataclass
from enum import Enum, unique

from ..storage.settings import N_MARKER_KEYS

FILE_MENU = "&File"
RECORD_MENU = "Re&cord"
MARKERS_MENU = "&Markers"
WEARER_MENU = "&Wearer"
PLAYBACK_MENU = "P&layback"
VIEW_MENU = "&View"
SIMULATOR_MENU = "&Simulator"
HELP_MENU = "&Help"
MENUS = (
    FILE_MENU,
    RECORD_MENU,
    MARKERS_MENU,
    WEARER_MENU,
    PLAYBACK_MENU,
    VIEW_MENU,
    SIMULATOR_MENU,
    HELP_MENU,
)


@dataclass(frozen=True)
class MenuItem:
    menu: str
    text: str
    keys: str = ""
    """One key, or several with " or " between. Ctrl is the Command key on macOS.

    People type notes into the wrong window. So a key that types may only add a marker,
    acknowledge an alert or pace the playback.
    """
    checkable: bool = False
    repeats: bool = False
    starts_group: bool = False


@unique
class Id(Enum):
    LIBRARY = MenuItem(FILE_MENU, "List the recordings…", "Ctrl+L")
    OPEN = MenuItem(FILE_MENU, "Open a recording…", "Ctrl+O")
    OPEN_AGAIN = MenuItem(FILE_MENU, "Open again with…")
    HEADSET = MenuItem(FILE_MENU, "Use the headset")
    BLUETOOTH = MenuItem(FILE_MENU, "Connect by Bluetooth…")
    DONGLE = MenuItem(FILE_MENU, "Connect by the dongle")
    SIMULATOR = MenuItem(FILE_MENU, "Use the simulator")
    LSL = MenuItem(FILE_MENU, "Use an LSL stream…")
    REPORT = MenuItem(FILE_MENU, "Write a report…", "Ctrl+P", starts_group=True)
    EXPORT = MenuItem(FILE_MENU, "Export…", "Ctrl+E")
    SETTINGS = MenuItem(FILE_MENU, "Settings…", "Ctrl+,", starts_group=True)
    QUIT = MenuItem(FILE_MENU, "Quit", "Ctrl+Q")

    RECORD = MenuItem(RECORD_MENU, "Start or stop recording", "Ctrl+R")
    DETAILS = MenuItem(RECORD_MENU, "Wearer, scenario and folder…", "Ctrl+D")
    MOVE = MenuItem(RECORD_MENU, "Record elsewhere…")
    SHOW_FOLDER = MenuItem(RECORD_MENU, "Show the recordings folder")

    NEXT_PHASE = MenuItem(RECORD_MENU, "Next phase", "F12", starts_group=True)
    NAME_PHASE = MenuItem(RECORD_MENU, "Begin another phase…")
    RATE_1 = MenuItem(RECORD_MENU, "Rate 1 Underused", "F5", starts_group=True)
    RATE_2 = MenuItem(RECORD_MENU, "Rate 2 Relaxed", "F6")
    RATE_3 = MenuItem(RECORD_MENU, "Rate 3 Comfortable", "F7")
    RATE_4 = MenuItem(RECORD_MENU, "Rate 4 High", "F8")
    RATE_5 = MenuItem(RECORD_MENU, "Rate 5 Excessive", "F9")
    OFFER_TLX = MenuItem(RECORD_MENU, "Offer NASA-TLX at Stop", checkable=True)

    MARK = MenuItem(MARKERS_MENU, "Marker", "M")
    MARK_TEXT = MenuItem(MARKERS_MENU, "Marker with text…", "T")
    INTERVAL = MenuItem(MARKERS_MENU, "Start or end an interval", "Ctrl+I")
    MARK_1 = MenuItem(MARKERS_MENU, "Your marker 1", "1", starts_group=True)
    MARK_2 = MenuItem(MARKERS_MENU, "Your marker 2", "2")
    MARK_3 = MenuItem(MARKERS_MENU, "Your marker 3", "3")
    MARK_4 = MenuItem(MARKERS_MENU, "Your marker 4", "4")
    MARK_5 = MenuItem(MARKERS_MENU, "Your marker 5", "5")
    MARK_6 = MenuItem(MARKERS_MENU, "Your marker 6", "6")
    MARK_7 = MenuItem(MARKERS_MENU, "Your marker 7", "7")
    MARK_8 = MenuItem(MARKERS_MENU, "Your marker 8", "8")
    MARK_9 = MenuItem(MARKERS_MENU, "Your marker 9", "9")
    TASK_MARKERS = MenuItem(
        MARKERS_MENU, "List the tasks’ own markers too", checkable=True, starts_group=True
    )
    STRETCH = MenuItem(MARKERS_MENU, "Label a stretch…", starts_group=True)
    RENAME_MARKER = MenuItem(MARKERS_MENU, "Edit the chosen marker…", "F2")
    DELETE_MARKER = MenuItem(MARKERS_MENU, "Delete the chosen marker", "Del or Ctrl+Backspace")
    UNDO = MenuItem(MARKERS_MENU, "Undo the marker edit", "Ctrl+Z", starts_group=True)
    REDO = MenuItem(MARKERS_MENU, "Redo the marker edit", "Ctrl+Shift+Z")

    NEXT_WEARER = MenuItem(WEARER_MENU, "Next wearer…", "Ctrl+N")
    WEARER = MenuItem(WEARER_MENU, "Choose the wearer")
    WEARERS = MenuItem(WEARER_MENU, "Manage wearers…")
    CALIBRATE = MenuItem(WEARER_MENU, "Calibrate…", "Ctrl+K")
    ABOUT_PROFILE = MenuItem(WEARER_MENU, "How far to trust the reading…")
    STUDY = MenuItem(WEARER_MENU, "Run a study")
    NEXT_PARTICIPANT = MenuItem(WEARER_MENU, "Next participant…")
    SIGNAL_ALONE = MenuItem(WEARER_MENU, "Go on by the signal alone", checkable=True)
    ACKNOWLEDGE = MenuItem(WEARER_MENU, "Acknowledge alerts", "A", starts_group=True)
    DISMISS = MenuItem(WEARER_MENU, "Dismiss the notice", "Esc")

    PAUSE = MenuItem(PLAYBACK_MENU, "Pause or go on", "Space")
    BACK = MenuItem(PLAYBACK_MENU, "Back 10 s", "Left", repeats=True, starts_group=True)
    FORWARD = MenuItem(PLAYBACK_MENU, "Forward 10 s", "Right", repeats=True)
    REWIND = MenuItem(PLAYBACK_MENU, "To the start")
    PREVIOUS_MARKER = MenuItem(PLAYBACK_MENU, "To the previous marker")
    NEXT_MARKER = MenuItem(PLAYBACK_MENU, "To the next marker")
    SLOWER = MenuItem(PLAYBACK_MENU, "Slower", "[", starts_group=True)
    FASTER = MenuItem(PLAYBACK_MENU, "Faster", "]")
    READ_AGAIN = MenuItem(
        PLAYBACK_MENU, "Read again with the chosen wearer", checkable=True, starts_group=True
    )

    SHIFT_LAYOUT = MenuItem(VIEW_MENU, "Shift layout, or Signal", "Ctrl+T", checkable=True)
    LARGER = MenuItem(VIEW_MENU, "Larger traces", "Ctrl++ or Ctrl+=", starts_group=True)
    SMALLER = MenuItem(VIEW_MENU, "Smaller traces", "Ctrl+-")
    SHORTER = MenuItem(VIEW_MENU, "Shorter span")
    LONGER = MenuItem(VIEW_MENU, "Longer span")
    FILTERED = MenuItem(VIEW_MENU, "Filter the traces", checkable=True)
    CHANNELS = MenuItem(VIEW_MENU, "Choose channels")
    NARROW_BANDS = MenuItem(VIEW_MENU, "4 Hz bands, not classic ones", checkable=True)
    BANDS_TAB = MenuItem(VIEW_MENU, "Bands", starts_group=True)
    SPECTRUM_TAB = MenuItem(VIEW_MENU, "Spectrum")
    SPECTROGRAM_TAB = MenuItem(VIEW_MENU, "Spectrogram")
    SCALP_TAB = MenuItem(VIEW_MENU, "Scalp")
    MOTION_TAB = MenuItem(VIEW_MENU, "Motion")
    MARKERS_TAB = MenuItem(VIEW_MENU, "Markers")
    LARGE_GAUGE = MenuItem(VIEW_MENU, "Full-screen gauge", "Ctrl+G", starts_group=True)
    SMALL_GAUGE = MenuItem(VIEW_MENU, "Small gauge, always on top", "Ctrl+Shift+G")
    LIGHT = MenuItem(VIEW_MENU, "Light theme", checkable=True)

    MORE_WORKLOAD = MenuItem(SIMULATOR_MENU, "More workload", "Shift+Up", repeats=True)
    LESS_WORKLOAD = MenuItem(SIMULATOR_MENU, "Less workload", "Shift+Down", repeats=True)
    MORE_STRESS = MenuItem(SIMULATOR_MENU, "More stress")
    LESS_STRESS = MenuItem(SIMULATOR_MENU, "Less stress")
    EYES_CLOSED = MenuItem(SIMULATOR_MENU, "Eyes closed", checkable=True)
    FAULTS = MenuItem(SIMULATOR_MENU, "Choose faults")
    MODEL = MenuItem(SIMULATOR_MENU, "Choose the model")

    KEYS = MenuItem(HELP_MENU, "Keys", "F1")
    ABOUT = MenuItem(HELP_MENU, "About Mindgauge")


MARK_KEYS = {key: Id[f"MARK_{key}"] for key in range(1, N_MARKER_KEYS + 1)}
RATING_KEYS = {value: Id[f"RATE_{value}"] for value in range(1, 6)}
TABS = {
    "bands": Id.BANDS_TAB,
    "spectrum": Id.SPECTRUM_TAB,
    "spectrogram": Id.SPECTROGRAM_TAB,
    "scalp": Id.SCALP_TAB,
    "motion": Id.MOTION_TAB,
    "markers": Id.MARKERS_TAB,
}


def ids_in(menu: str) -> list[Id]:
    return [each for each in Id if each.value.menu == menu]
