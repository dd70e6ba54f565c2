"""One layer of a stack that was measured into files."""

from pathlib import Path

from app.files.layers import LayerSource
from app.session.library import library_path
from app.session.plan import LayerPlan, Source
from app.window.setup.layer_row import SOURCES, LayerRow
from app.window.setup.library import choose_from_library
from app.window.widgets.dialogs import ask_for_file
from nrw.values.history import History
from nrw.values.phrases import phrase, recalled

_USUAL_EPS = 3 - 0.03j


class SourceRow(LayerRow):
    def __init__(self, name: str, *, tested: bool = False) -> None:
        sources: dict[Source, str] = {key: text for key, text in SOURCES.items() if key != "measure"}
        super().__init__(sources, phrase("from file"), tested=tested)
        self._source: Source = "measure" if tested else "known"
        self._path: Path | None = None
        self._history: History | None = None
        self._origin = "" if tested else None
        self.name.show_value(name)
        self.eps.show_value(_USUAL_EPS)
        self.mu.show_value(1 + 0j)
        self.source.chosen.connect(self._choose_source)
        self.show_source(self._source, self._origin)

    def layer(self) -> LayerSource:
        with self.naming_faults():
            eps, mu = (1 + 0j, 1 + 0j) if self._path else (self.eps.value(), self.mu.value())
            return LayerSource(
                self.thickness.value(),
                self._path,
                eps,
                mu,
                self.name.value(),
                self.u_thickness.value(),
                self._history if self._source == "library" else None,
            )

    def _choose_source(self) -> None:
        source = self.source.value()
        if source == "file":
            ask_for_file(self, phrase("This layer alone"), lambda path: self._take("file", path, path.name))
        elif source == "library":
            choose_from_library(self, self._take_from_library)
        else:
            self._take(source, None, "" if source == "measure" else None)
        self.show_source(self._source, self._origin)

    def _take_from_library(self, layer: LayerPlan) -> None:
        self.name.show_value(layer.name)
        self.thickness.show_value(layer.thickness)
        self.u_thickness.show_value(layer.u_thickness)
        self._history = layer.treatment.as_history()
        self._take("library", library_path(layer), recalled(layer.origin))

    def _take(self, source: Source, path: Path | None, origin: str | None) -> None:
        self._source, self._path, self._origin = source, path, origin
        self.show_source(source, origin)
        self.changed.emit()
