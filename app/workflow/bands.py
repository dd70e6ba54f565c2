"""The usual bands of free-space benches, named as their waveguide feeds are."""

from dataclasses import dataclass

from nrw import InputError
from nrw.values.phrases import listed, phrase
from nrw.values.wording import band_text


@dataclass(frozen=True)
class Band:
    name: str
    start: float
    stop: float

    @property
    def label(self) -> str:
        return phrase("{name} band, {band}", name=self.name, band=band_text((self.start, self.stop)))


BANDS = tuple(
    Band(name, start * 1e9, stop * 1e9)
    for name, start, stop in (
        ("X", 8.2, 12.4),
        ("Ku", 12.4, 18),
        ("K", 18, 26.5),
        ("Ka", 26.5, 40),
        ("Q", 33, 50),
        ("U", 40, 60),
        ("V", 50, 75),
        ("E", 60, 90),
        ("W", 75, 110),
        ("F", 90, 140),
        ("D", 110, 170),
        ("G", 140, 220),
        ("WR4.3", 170, 260),
        ("WR3.4", 220, 330),
        ("WR2.8", 260, 400),
        ("WR2.2", 330, 500),
        ("WR1.5", 500, 750),
        ("WR1.0", 750, 1100),
    )
)


def band_named(name: str) -> Band:
    for band in BANDS:
        if band.name.casefold() == name.strip().casefold():
            return band
    raise InputError(
        phrase(
            "'{name}' is not a known band. Choose from: {choices}.",
            name=name,
            choices=listed(each.name for each in BANDS),
        )
    )
