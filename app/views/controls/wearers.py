"""Who wears the headset, and which profile the gauge uses for them."""

from functools import partial

from ....models.errors import ModelError
from ....models.profile import Profile
from ...engine.recordings import with_wearer
from ...engine.snapshot import Life
from ...errors import InputError
from ...storage.profiles import (
    BUILT_IN,
    GENERAL,
    choice_notice,
    full_name,
    is_path,
    list_profiles,
    list_wearers,
    load_profile,
    profile_name,
    split_name,
)
from ...storage.recordings import Details
from ..choices import Menu, MenuButton
from ..command_ids import Id
from ..context import Context
from ..dialogs.details import DetailsDialog
from ..widgets import menu_text
from .recording import RecordingControl


class Wearers:
    """Every change of wearer goes through `change_to`, so a recording holds one person."""

    def __init__(self, context: Context, recording: RecordingControl) -> None:
        self._context, self._recording = context, recording
        self._profile: Profile | None = None
        self._saved: tuple[str, str] | None = None
        """The wearer and the work, if the profile is one of the user's own."""
        self.name = ""
        """As it is given to load_profile, or "" for the uncalibrated gauge."""
        self.button = MenuButton("Wearer", context.actions[Id.WEARER].toolTip(), self._list)
        self.button.follow(context.actions[Id.WEARER])
        context.commands.add(Id.WEARER, self.button.drop, context.why_busy)
        context.commands.add(Id.WEARERS, self._manage, context.why_busy)
        context.commands.add(Id.DETAILS, self._edit_details, context.why_busy)
        context.feed_changed.connect(lambda: context.feed.set_profile(self._profile))

    @property
    def saved_name(self) -> str | None:
        """The profile's name, if it is one of the user's own."""
        if self._saved is None or self._saved not in list_profiles():
            return None
        return profile_name(*self._saved)

    @property
    def own_name(self) -> str:
        """The wearer's name, with the kind of work if a saved profile of theirs is in use."""
        name, wearer = self.saved_name or "", self._context.wearer
        return name if _owner_of(name) == wearer else wearer

    def start(self) -> None:
        """The wearer who was chosen last time, unless the session was asked for another."""
        context = self._context
        request, profile = context.feed.session.request, context.feed.engine.profile
        named, last = request.details.participant, context.settings.wearer
        if request.profile is not None:
            context.wearer = with_wearer(request.details, profile).participant
            self._use(request.profile, profile)
            return
        context.wearer = _saved_spelling(named) or named or _owner_of(last)
        is_theirs = not named or _owner_of(last) == context.wearer
        self._load(last if is_theirs else self._profile_for(named, last))

    def change_to(self, wearer: str, name: str | None = None) -> bool:
        """With the profile of this name, or else their latest. False if the user backs out."""
        context = self._context
        if wearer.casefold() == context.wearer.casefold():
            context.wearer = _saved_spelling(wearer) or context.wearer
            if name is not None:
                self._load(name)
            return True
        if not self._recording.may_end("A change of wearer"):
            return False
        self._recording.stop()
        context.wearer = _saved_spelling(wearer) or wearer
        self._recording.details = Details()
        self._load(self._profile_for(wearer, self.name) if name is None else name)
        context.feed.forget_wearer()
        context.acted.emit()
        return True

    def choose(self, name: str) -> None:
        """Use a profile. A saved one brings its wearer, and any other leaves the wearer as is."""
        self.change_to(_owner_of(name) or self._context.wearer, name)

    @staticmethod
    def _profile_for(wearer: str, in_use: str) -> str:
        """The built-in model is nobody's, so it stays for someone who has no profile."""
        return _saved_spelling(wearer) or (BUILT_IN if in_use == BUILT_IN else "")

    def _load(self, name: str) -> None:
        try:
            self._use(name, load_profile(name) if name else None)
        except (InputError, ModelError, OSError) as error:
            self._use("", None)
            self._context.notices.warn(
                "wearer", f"The gauge is uncalibrated. {error}", life=Life.MATTER
            )
        self._context.change(wearer=self.name)
        self._context.acted.emit()

    def _use(self, name: str, profile: Profile | None) -> None:
        self._profile = profile
        self.name, self._saved = name, None
        if self._profile and _owner_of(name):
            self._saved = self._profile.wearer, self._profile.work
            self.name = profile_name(*self._saved)
            if notice := choice_notice(name, self._profile):
                self._context.told.emit(notice)
        self._context.feed.set_profile(self._profile)
        self._context.notices.clear("wearer")
        self.button.setText(f"Wearer: {menu_text(self._context.wearer or 'none', 16)}")

    def _list(self, menu: Menu) -> None:
        in_use = self.saved_name or self.name
        for wearer, work in list_profiles():
            name = profile_name(wearer, work)
            text = menu_text(wearer) + ("" if name == wearer else f": {work or GENERAL}")
            menu.add(text, partial(self.choose, name), name == in_use)
        menu.add("Someone else…", self._edit_details)
        menu.addSeparator()
        for name, text in (
            (BUILT_IN, "Built-in model: other people, visual multitasking"),
            ("", "No profile: uncalibrated"),
        ):
            menu.add(text, partial(self.choose, name), name == in_use)
        menu.addSeparator()
        menu.addAction(self._context.actions[Id.WEARERS])

    def _edit_details(self) -> None:
        dialog = DetailsDialog(self._context, self._recording.details, self.change_to)
        dialog.accepted.connect(lambda: setattr(self._recording, "details", dialog.details))
        dialog.open()

    def _manage(self) -> None:
        from ..guide.wearers import WearersDialog

        dialog = WearersDialog(self._context.window, self.saved_name or "", self._may_rename)
        dialog.renamed.connect(self._follow_rename)
        dialog.changed.connect(self._reload)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _may_rename(self, old: str) -> bool:
        """The file's header has the old name, so a new name is a change of wearer."""
        return old != self._context.wearer or self._recording.may_end("A change of name")

    def _follow_rename(self, old: str, new: str) -> None:
        if old == self._context.wearer:
            self._recording.stop()
            self.change_to(new, full_name(new, self._saved[1]) if self._saved else self.name)

    def _reload(self) -> None:
        """A wearer whose profile was deleted stays the wearer."""
        if self._saved is not None:
            self._load(self.saved_name or "")


def _saved_spelling(wearer: str) -> str:
    """Empty for someone who has no profile."""
    return next((each for each in list_wearers() if each.casefold() == wearer.casefold()), "")


def _owner_of(name: str) -> str:
    """Whose saved profile this names, or ""."""
    try:
        return "" if is_path(name) else _saved_spelling(split_name(name)[0])
    except InputError:
        return ""
