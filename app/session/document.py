"""Versioned JSON: the one way in which sessions, the library and the preferences become text."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from app.session import stored
from app.session.datafile import DataFile
from app.session.packing import Keep, Load
from nrw import InputError
from nrw.values.phrases import phrase

Content = TypeVar("Content")

_LARGEST_FILE = 20_000_000


class NewerFormatError(InputError):
    """Written by a later release. Such a file is neither guessed at nor written over."""


@dataclass(frozen=True)
class Document(Generic[Content]):
    """One kind of stored file, `NAME.json`."""

    name: str
    format: int
    record: type
    """The class of `stored` that gives its keys."""
    pack: Callable[[Content, Keep], Any]
    unpack: Callable[[Any, Load], Content]
    migrate: Callable[[Any, int], Any] = lambda record, _: record
    """Brings a record up to date from the format that its file states."""

    @property
    def file(self) -> str:
        return f"{self.name}.json"

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(self.record)

    @cached_property
    def _heading(self) -> dict[str, object]:
        return {"format": self.format, "written_by": f"slabscope {version('slabscope')}"}

    def encode(self, content: Content) -> tuple[bytes, list[DataFile]]:
        """The text, and the data files that it refers to."""
        files: list[DataFile] = []

        def keep(data: DataFile) -> stored.File:
            files.append(data)
            return stored.File(file=data.file, sha256=data.sha256, weak_points=data.weak_points)

        body = self._adapter.dump_python(self.pack(content, keep), mode="json")
        text = json.dumps(self._heading | body, indent=1, ensure_ascii=False) + "\n"
        return text.encode(errors="replace"), files

    def read(self, path: Path, load: Callable[[DataFile], DataFile]) -> Content:
        try:
            if not path.is_file():
                raise InputError(phrase("{path} is missing.", path=path))
            if path.stat().st_size > _LARGEST_FILE:
                raise InputError(phrase("{path} is damaged: it is far too large.", path=path))
            body = json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(
                phrase("{path} cannot be read: {cause}.", path=path, cause=error.strerror)
            ) from error
        except (ValueError, RecursionError) as error:
            raise InputError(phrase("{path} is damaged: it is not whole JSON text.", path=path)) from error
        self._require_format(path, body.get("format") if isinstance(body, dict) else None)
        try:
            record = self.migrate(self._adapter.validate_python(body), body["format"])
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(str(part) for part in first["loc"]) or phrase("its content")
            raise InputError(
                phrase(
                    "{path} is damaged at {where}: {cause}.",
                    path=path,
                    where=where,
                    cause=first["msg"].rstrip("."),
                )
            ) from error
        try:
            return self.unpack(record, lambda each: load(DataFile(each.file, each.sha256, each.weak_points)))
        except InputError as error:
            raise InputError(
                phrase("{path} is damaged: {cause}.", path=path, cause=str(error).rstrip("."))
            ) from error

    def _require_format(self, path: Path, stated: object) -> None:
        if type(stated) is not int or stated < 1:
            raise InputError(
                phrase("{path} is damaged, or is not slabscope's: it states no format.", path=path)
            )
        if stated > self.format:
            raise NewerFormatError(
                phrase(
                    "{path} has format {stated}, from a newer slabscope; this one reads up to format "
                    "{format}. Update slabscope to open it.",
                    path=path,
                    stated=stated,
                    format=self.format,
                )
            )
