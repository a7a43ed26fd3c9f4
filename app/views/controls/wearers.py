"""Whose profile the gauge uses."""

from functools import partial

from ....models.errors import ModelError
from ....models.profile import Profile
from ...engine.snapshot import Life
from ...errors import InputError
from ...storage.profiles import (
    BUILT_IN,
    GENERAL,
    choice_notice,
    files_of,
    is_path,
    list_profiles,
    load_profile,
    profile_name,
    shown_name,
    split_name,
)
from ..choices import Menu, MenuButton
from ..command_ids import Id
from ..context import Context
from ..widgets import menu_text


class Wearers:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._profile: Profile | None = None
        self._saved: tuple[str, str] | None = None
        """The wearer and the work, if the profile is one of the user's own."""
        self.name = ""
        """As it is given to load_profile, or "" for the uncalibrated gauge."""
        self.button = MenuButton("Wearer", context.actions[Id.WEARER].toolTip(), self._list)
        context.commands.add(Id.WEARER, self.button.drop)
        context.commands.add(Id.WEARERS, self._manage)
        context.feed_changed.connect(lambda: context.feed.set_profile(self._profile))

    @property
    def saved_name(self) -> str | None:
        """The profile's name, if it is one of the user's own."""
        if self._saved is None or self._saved not in list_profiles():
            return None
        return profile_name(*self._saved)

    def start(self) -> None:
        """The wearer who was chosen last time, unless the session was asked for another."""
        feed = self._context.feed
        if (requested := feed.session.request.profile) is None:
            self.choose(self._context.settings.wearer)
        else:
            self._use(requested, feed.engine.profile)

    def choose(self, name: str) -> None:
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
        if self._profile and not is_path(name) and files_of(split_name(name)[0]):
            self._saved = self._profile.wearer, self._profile.work
            self.name = profile_name(*self._saved)
            if notice := choice_notice(name, self._profile):
                self._context.told.emit(notice)
        self._context.feed.set_profile(self._profile)
        self._context.notices.clear("wearer")
        wearer = self._profile.wearer if self._profile else "none"
        self.button.setText(
            shown_name(wearer) if wearer == BUILT_IN else f"Wearer: {menu_text(wearer, 16)}"
        )

    def _list(self, menu: Menu) -> None:
        texts = {}
        for wearer, work in list_profiles():
            name = profile_name(wearer, work)
            texts[name] = menu_text(wearer) + ("" if name == wearer else f": {work or GENERAL}")
        texts[BUILT_IN] = "Built-in model: other people, visual multitasking"
        texts[""] = "None: uncalibrated"
        for name, text in texts.items():
            menu.add(text, partial(self.choose, name), name == (self.saved_name or self.name))
        menu.addSeparator()
        menu.addAction(self._context.actions[Id.WEARERS])

    def _follow_rename(self, old: str, new: str) -> None:
        if self._saved and self._saved[0].casefold() == old.casefold():
            self._saved = new, self._saved[1]

    def _manage(self) -> None:
        from ..guide.wearers import WearersDialog

        dialog = WearersDialog(self._context.window, self.saved_name or "")
        if self.saved_name:
            dialog.renamed.connect(self._follow_rename)
            dialog.changed.connect(lambda: self.choose(self.saved_name or ""))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
