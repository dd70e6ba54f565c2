"""`slabscope extract` on real measurements, straight from their own files."""

import json

import numpy as np
import pytest
import skrf

from app.cli.main import main
from app.files import read_network, touchstone_text
from app.files.hints import Hints
from app.files.standards import Standards, solve
from nrw import InputError, TwoPort, waveguide


@pytest.fixture
def extract(shared_data, tmp_path, capsys):
    """The JSON summary and the columns of the CSV file."""

    def run(name, options="", *more):
        output = tmp_path / "curves.csv"
        status = main(
            ["extract", str(shared_data / name), *options.split(), *more, "--json", "-o", str(output)]
        )
        out, err = capsys.readouterr()
        assert status == 0, err
        return json.loads(out), np.genfromtxt(output, delimiter=",", names=True, usecols=range(6))

    return run


@pytest.mark.parametrize("name", ["PTFE", "Acrylic_19052022_1", "Asphalt_58421130CI_19052022_2"])
def test_transmission_matches_the_vendor_at_every_frequency(extract, shared_data, name):
    _, curves = extract(f"mck/{name}.s2p", "--method transmission")
    gigahertz, vendor, _ = np.loadtxt(shared_data / "mck" / f"{name}_eps.txt", comments="!", unpack=True)
    assert (
        np.abs(np.interp(gigahertz * 1e9, curves["frequency_hz"], curves["eps_real"]) - vendor).max() < 0.002
    )


def test_the_asphalt_on_which_the_vendor_failed_gives_4_77(extract):
    summary, _ = extract("mck/Asphalt_58421130CI_19052022_1.s2p", "--method transmission")
    assert summary["eps_real"] == pytest.approx(4.77, abs=0.005)


def test_nrw_on_poor_reflection_names_the_method_that_works(extract):
    summary, _ = extract("mck/PTFE.s2p")
    assert any("transmission method" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(("name", "vendor"), [("Wood_19052022_1", 3.533), ("wheel_rubber_2", 4.113)])
def test_an_ambiguous_branch_is_warned_of_and_an_estimate_settles_it(extract, name, vendor):
    summary, _ = extract(f"mck/{name}.s2p", "--method transmission")
    assert any(f"{vendor:.2f}" in warning for warning in summary["warnings"])
    summary, _ = extract(f"mck/{name}.s2p", "--method transmission --eps-estimate 3.8")
    assert summary["eps_real"] == pytest.approx(vendor, abs=0.002)


def test_the_empty_waveguide_gives_0_997(extract):
    summary, _ = extract(
        "wr90/AIR_d1_0_d2_0_delta_165.S2P", "--thickness 165mm --fixture WR90 --method nonmagnetic"
    )
    assert summary["eps_real"] == pytest.approx(0.997, abs=0.0005)


def test_the_magnetic_sample_matches_its_reference_table(extract, shared_data):
    _, curves = extract("coax-magnetic/22-2.txt", "--fit offset")
    _, eps, _, mu_real, mu_imag = np.loadtxt(
        shared_data / "coax-magnetic" / "22-2.prn", skiprows=1, unpack=True
    )
    assert np.median(np.abs(curves["eps_real"] / eps - 1)) < 0.002
    assert np.median(np.hypot(curves["mu_real"] - mu_real, curves["mu_imag"] - mu_imag)) < 0.005


def test_rexolite_has_no_spikes(extract):
    options = "--thickness 149.89mm --fixture coax --method nonmagnetic --from 0.1GHz"
    error = np.abs(extract("coax-rexolite/rexolite_PAL.txt", options)[1]["eps_real"] - 2.475)
    assert np.mean(error < 0.01) >= 0.9
    assert error.max() < 0.05


class TestWaveguideTrl:
    NAMES = ("thru.s2p", "reflect.s2p", "line.s2p", "forward switch term.s1p", "reverse switch term.s1p")

    @pytest.fixture
    def paths(self, shared_data):
        return [shared_data / "trl-wr10" / name for name in self.NAMES]

    def test_the_device_is_corrected_as_scikit_rf_corrects_it(self, extract, paths, tmp_path):
        thru, reflect, line, forward, reverse = map(str, paths)
        # With nothing to de-embed, the layer that is written out is the corrected device.
        extract(
            "trl-wr10/mismatched line.s2p",
            "--thickness 1mm --fixture WR10 --line-length 0.877mm",
            *("--thru", thru, "--reflect", reflect, "--line", line, "--switch-terms", forward, reverse),
            *("-o", str(tmp_path / "device.s2p")),
        )
        *standards, forward, reverse, device = (
            self.by_scikit_rf(path) for path in (*paths, paths[0].with_name("mismatched line.s2p"))
        )
        # Another algorithm than the one that slabscope calls.
        expected = skrf.calibration.NISTMultilineTRL(
            standards, [-1], [0, 0.877e-3], er_est=0.4, switch_terms=(forward, reverse)
        ).apply_cal(device)
        assert np.abs(read_network(tmp_path / "device.s2p").s - expected.s).max() < 1e-6

    def test_switch_terms_whose_order_the_standards_do_not_show_must_be_named(self, paths, tmp_path):
        thru, reflect, line, forward, reverse = paths
        terms = [read_network(path) for path in (reverse, forward)]
        s = np.zeros((terms[0].f.size, 2, 2), complex)
        s[:, 0, 0], s[:, 1, 0] = (term.s.ravel() for term in terms)
        (both := tmp_path / "both.s2p").write_text(touchstone_text(TwoPort(terms[0].f, s)))

        def corrected(*switch):
            standards = Standards(thru, reflect, (line,), (0.877e-3,), 0.0, *switch)
            return solve(standards, Hints(), waveguide("WR10")).calibration.correct(read_network(reflect)).s

        with pytest.raises(
            InputError, match=r"do not show which is the forward one.*--switch-columns S21,S11"
        ):
            corrected((both,))
        assert np.array_equal(corrected((both,), ((2, 1), (1, 1))), corrected((forward, reverse)))

    @staticmethod
    def by_scikit_rf(path):
        network = skrf.Network()
        network.read_touchstone(str(path))
        return network
