"""Jobs and answers, packed for the private pipe to a worker process. No user's file is ever read here."""

import io
import pickle
from dataclasses import is_dataclass
from typing import Any, NamedTuple

_PROTOCOL = 5  # The first that keeps a read-only array read-only.
_LARGE = 100_000  # Bytes.


class Parcel(NamedTuple):
    """A pickle with its large arrays beside it. Copying them in and out would hold Python's lock."""

    data: bytes
    arrays: list[Any]

    @classmethod
    def of(cls, writer: type[pickle.Pickler], *values: object) -> "Parcel":
        data, arrays = io.BytesIO(), []

        def stays_inside(array: pickle.PickleBuffer) -> bool:
            if is_large := array.raw().nbytes > _LARGE:
                arrays.append(array.raw())
            return not is_large

        pickler = writer(data, _PROTOCOL, buffer_callback=stays_inside)
        for each in values:
            pickler.dump(each)
        return cls(data.getvalue(), arrays)

    @classmethod
    def take(cls, pipe: Any, count: bytes) -> "Parcel":
        """`count` is its first message."""
        return cls(pipe.recv_bytes(), [pipe.recv_bytes() for _ in range(int(count))])

    def send(self, pipe: Any) -> None:
        for each in (b"%d" % len(self.arrays), self.data, *self.arrays):
            pipe.send_bytes(each)


def packed_job(job: object) -> tuple[Parcel, list[object]]:
    """Also the dataclasses in it. Their list goes along, so that both sides know each by its place."""
    lent: list[object] = []

    class Lending(pickle.Pickler):
        def reducer_override(self, value: object) -> Any:
            if is_dataclass(value) and not isinstance(value, type):
                lent.append(value)
            return NotImplemented

    return Parcel.of(Lending, job, lent), lent


def opened_job(job: Parcel) -> tuple[Any, list[object]]:
    reader = pickle.Unpickler(io.BytesIO(job.data), buffers=job.arrays)
    return reader.load(), reader.load()


def packed_answer(answer: object, borrowed: list[object]) -> Parcel:
    places = {id(each): place for place, each in enumerate(borrowed)}

    class Returning(pickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            return places.get(id(value))

    return Parcel.of(Returning, answer)


def opened_answer(answer: Parcel, lent: list[object]) -> Any:
    class Returned(pickle.Unpickler):
        def persistent_load(self, place: Any) -> object:
            return lent[place]

    return Returned(io.BytesIO(answer.data), buffers=answer.arrays).load()
