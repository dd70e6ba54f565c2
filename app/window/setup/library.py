"""The choice among layers that were measured earlier."""

from collections.abc import Callable

from PySide6.QtWidgets import QListWidget, QWidget

from app.errors import StorageError
from app.language import tr, translated
from app.session.library import read_library, remove_from_library
from app.session.plan import LayerPlan
from app.window.widgets.dialogs import Question
from app.window.widgets.parts import Label, button, row
from nrw import InputError
from nrw.values.phrases import phrase, recalled, sentences
from nrw.values.wording import length_text

_HOW_TO_FILL = phrase(
    "To add a layer, measure it and choose “Keep in the library” under “More” beside the result."
)


def choose_from_library(owner: QWidget, then: Callable[[LayerPlan], object]) -> None:
    library = read_library()
    layers, shown = list(library.layers), QListWidget()
    shown.setAccessibleName(tr("Layers in the library"))
    shown.addItems([_description(each) for each in layers])
    shown.setCurrentRow(0)

    def use() -> None:
        if not layers:
            raise InputError(phrase("The library is empty."))
        then(layers[shown.currentRow()])

    def remove() -> None:
        if layers:
            confirm = Label(
                phrase(
                    "“{name}” will be gone from the library for good.", name=layers[shown.currentRow()].name
                ),
                wrap=True,
            )
            sure = Question(
                shown, phrase("Remove this layer?"), confirm, yes=phrase("Remove"), act=really_remove
            )
            sure.open()

    def really_remove() -> None:
        try:
            remove_from_library(layers[shown.currentRow()].id)
        except StorageError as error:
            raise InputError(str(error)) from error
        del layers[shown.currentRow()]
        shown.takeItem(shown.currentRow())

    foot = row((Label(_HOW_TO_FILL, "muted", wrap=True), 1), button(phrase("Remove…"), remove))
    question = Question(
        owner, phrase("Layers measured earlier"), (shown, 1), foot, yes=phrase("Use this layer"), act=use
    )
    question.notice.say(sentences(*library.damaged), "warning")
    shown.itemDoubleClicked.connect(question.yes.click)
    question.resize(640, 400)
    question.open()


def _description(layer: LayerPlan) -> str:
    return f"{layer.name}, {length_text(layer.thickness)}\n{translated(recalled(layer.origin))}"
