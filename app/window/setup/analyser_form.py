"""Where the sweeps come from: an analyser and its ports, or a folder into which they are saved."""

import os
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.files.hints import parse_ports
from app.files.layers import typed_path
from app.language import tr, translated
from app.session.arrangement import Wiring
from app.session.records import WATCHED
from app.window.widgets.dialogs import ask_for_folder
from app.window.widgets.fields import Field, form, optional_choice, text_field
from app.window.widgets.parts import Label, button, row
from app.window.widgets.quantities import optional_count
from drivers import MODELS
from nrw import InputError
from nrw.values.phrases import phrase

_ADDRESS = phrase("Address of the analyser")


class AnalyserForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.address, self._address_name = text_field(_ADDRESS), Label(role="muted")
        self.address.setMaxLength(1000)
        self.browse = button("…", self._ask_for_folder, "square")
        self.browse.setAccessibleName(tr("Browse for the folder"))
        models = MODELS | {WATCHED: phrase("Any other: watch a folder for files")}
        self.model = optional_choice(phrase("Model of the analyser"), phrase("Recognise it"), models)
        self.ports = Field(phrase("Ports"), parse_ports, lambda ports: ", ".join(map(str, ports)), "1, 2")
        self.ports.setToolTip(
            tr("The analyser's ports. The first faces the front, and serves one antenna alone.")
        )
        self.channel, self._channel_name = (
            optional_count(phrase("Channel"), "1"),
            Label(phrase("Channel"), "muted"),
        )
        self.setLayout(
            form(
                (self._address_name, row((self.address, 1), self.browse, spacing=4)),
                (phrase("Model"), self.model),
                (phrase("Ports"), row((self.ports, 1), self._channel_name, (self.channel, 1), spacing=10)),
            )
        )
        self.model.chosen.connect(self._show_parts)
        for signal in (self.model.chosen, self.ports.committed, self.channel.committed):
            signal.connect(self.changed)

    @property
    def watches(self) -> bool:
        return self.model.value() == WATCHED

    def show_analyser(self, address: str, model: str | None, wiring: Wiring) -> None:
        self.address.show_value(address)
        self.model.show_value(model)
        self.ports.show_value(Wiring().ports if wiring.ports == (1,) else wiring.ports)
        self.channel.show_value(wiring.channel)
        self._show_parts()

    def wiring(self, *, one_antenna: bool, one_path: bool) -> Wiring:
        ports, channel = self.ports.value(), None if self.watches else self.channel.value()
        if len(ports) < 2 and not one_antenna:
            raise InputError(phrase("Two antennas need two ports. Give both, as in 1, 2."))
        channel = 1 if channel is None else channel
        return Wiring(ports[:1], channel) if one_antenna else Wiring(ports, channel, one_path)

    def value(self) -> tuple[str, str | None]:
        address = self.address.value()
        if not address:
            self.address.setFocus()
            raise InputError(
                phrase("Give the folder into which the analyser saves its files.")
                if self.watches
                else phrase("Give the analyser's address: its host name, IP address or VISA resource.")
            )
        # Windows puts quotes round a path that is copied from its file manager.
        return os.fspath(
            typed_path(address.strip('"')).absolute()
        ) if self.watches else address, self.model.value()

    def _show_parts(self) -> None:
        self._address_name.setText(phrase("Folder") if self.watches else phrase("Address"))
        self.address.setAccessibleName(tr("Folder to watch") if self.watches else translated(_ADDRESS))
        self.address.setPlaceholderText(
            tr("where the analyser saves") if self.watches else tr("host name or VISA resource")
        )
        self.browse.setVisible(self.watches)
        for part in (self.channel, self._channel_name):
            part.setVisible(not self.watches)

    def _ask_for_folder(self) -> None:
        def take(folder: Path) -> None:
            self.address.show_value(str(folder))

        ask_for_folder(self, phrase("The folder into which the analyser saves"), take, None)
