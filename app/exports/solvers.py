"""The material as tables for the field solvers HFSS and CST. None has been tried in those programs."""

import io
import zipfile

import numpy as np

from app.exports.facts import SIMULATED, origin_facts
from app.exports.plain_text import printable
from app.exports.record import Record
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.curves import Curves
from nrw.values.errors import InputError
from nrw.values.phrases import phrase

_CLEAR = 3.0  # Standard uncertainties.


def hfss_table(record: Record) -> bytes:
    """Hertz, ε′ and tan δ, as the window "Multipole Debye Model Input" imports them."""
    result = record.result
    real, loss, curves = result.mu_real, result.mu_imag, _material(record)
    if abs(real.median - 1) > _CLEAR * real.u_median or loss.median > _CLEAR * loss.u_median:
        raise InputError(
            phrase(
                "This material is magnetic, and a .tab file has no place for μ. End the name with .zip, "
                "which holds ε and μ for HFSS."
            )
        )
    if result.settings.method == "nrw":
        # The product is known far better than either, and with μ = 1 it is ε.
        curves = Curves(curves.frequency, _passive(curves.eps * curves.mu), curves.mu)
    return _rows(curves.frequency, curves.eps.real, _tangent(curves.eps)).encode("ascii")


def hfss_datasets(record: Record) -> bytes:
    """One dataset for each property, to import under "Enter Frequency Dependent Data Points"."""
    curves, data = _material(record), io.BytesIO()
    datasets = {
        "relative_permittivity": curves.eps.real,
        "dielectric_loss_tangent": _tangent(curves.eps),
        "relative_permeability": curves.mu.real,
        "magnetic_loss_tangent": _tangent(curves.mu),
    }
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, values in datasets.items():
            archive.writestr(f"{name}.tab", f'"X"\t"Y"\r\n{_rows(curves.frequency, values)}')
        archive.writestr("about.txt", "".join(f"{line}\r\n" for line in _description(record)))
    return data.getvalue()


def cst_material(record: Record) -> bytes:
    """For CST's material library. Its commands are run there, so they hold none of the user's text."""
    curves = _material(record)
    commands = [("FrqType", "all"), ("Type", "Normal"), ("MaterialUnit", "Frequency", "GHz")]
    commands += [("MaterialUnit", "Geometry", "mm"), ("Epsilon", "1"), ("Mu", "1"), ("Sigma", "0")]
    measured = {"Eps": curves.eps, "Mu": curves.mu} if (curves.mu != 1).any() else {"Eps": curves.eps}
    lines = [_command(*each) for each in commands]
    for of, values in measured.items():
        points = zip(curves.frequency / 1e9, values.real, 0.0 - values.imag, strict=True)
        lines += [
            _command(f"DispModel{of}", "None"),
            _command(f"DispersiveFittingScheme{of}", "Nth Order"),
            _command(f"MaximalOrderNthModelFit{of}", "10"),
            _command(f"ErrorLimitNthModelFit{of}", "0.01"),
            _command(f"DispersiveFittingFormat{of}", "Real_Imag"),
            *(
                _command(f"AddDispersionFittingValue{of}", *(f"{x:.10g}" for x in row), "1.0")
                for row in points
            ),
            _command(f"UseGeneralDispersion{of}", "True"),
        ]
    about = [line.translate(str.maketrans("[]", "()")) for line in _description(record)]
    lines = ["[Definition]", *lines, _command("Create"), "", "[Type]", "Normal", "", "[Description]", *about]
    text = "".join(f"{line}\r\n" for line in lines).replace("ε", "eps").replace("μ", "mu")
    return text.translate(str.maketrans("′″−–µ", "'\"--u")).encode("ascii", errors="replace")


def _material(record: Record) -> Curves:
    """At the good points: the model if one fits, or else the curves as they were measured."""
    result, model = record.result, record.result.dispersion
    frequency, eps, mu = (each[result.good] for each in (result.frequency, result.eps, result.mu))
    if not frequency.size:
        raise InputError(
            phrase("Every point is flagged, so there is no material to write. Read the warnings.")
        )
    if model and model.fits:
        eps, mu = model.eps.at(frequency), model.mu.at(frequency) if model.mu else mu
    return Curves(frequency, _passive(eps), _passive(mu))


def _passive(values: ComplexArray) -> ComplexArray:
    """Noise can take a small loss below zero, and a solver refuses gain."""
    return values.real + 1j * np.minimum(values.imag, 0)


def _tangent(values: ComplexArray) -> RealArray:
    return 0.0 - values.imag / values.real


def _description(record: Record) -> list[str]:
    model = record.result.dispersion
    lines = [f"{label}: {text}" for label, text in origin_facts(record) if text]
    lines.append(f"Values: {'the fitted model' if model and model.fits else 'the good points, as measured'}")
    lines += [*[SIMULATED] * record.simulated, record.verdict]
    return [printable(line) for line in lines + [f"Warning: {each.message}" for each in record.all_findings]]


def _rows(*columns: RealArray) -> str:
    return "".join("\t".join(f"{x:.12g}" for x in row) + "\r\n" for row in zip(*columns, strict=True))


def _command(name: str, *arguments: str) -> str:
    listed = ", ".join(f'"{each}"' for each in arguments)
    return f"     .{name} {listed}".rstrip()
