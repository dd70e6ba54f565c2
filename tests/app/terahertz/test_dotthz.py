import h5py
import numpy as np
import pytest

from app.files.text import MAX_POINTS
from app.terahertz import measurements_in
from app.terahertz.sources import find
from nrw import InputError
from tests.app.terahertz.files import dotthz, passed, plates

AIR = passed()
BOTH = {"Sample": AIR, "Reference": AIR}


@pytest.mark.parametrize(
    ("attributes", "thickness"),
    [
        ({"mdDescription": np.array([b"Sample_Thickness(mm)"]), "md1": np.array([0.91])}, 0.91e-3),
        ({"mdDescription": "Reference Thickness (mm),Sample Thickness (mm)", "md1": 2, "md2": 3}, 3e-3),
        ({"mdDescription": "md2:thickness [µm], md1:mass", "md1": 7, "md2": "250"}, 250e-6),
        ({"mdDescription": "thickness", "md1": "0.5 mm"}, 0.5e-3),
        ({"thickness_mm": 1.5}, 1.5e-3),
        ({"mdDescription": "thickness", "md1": 0.5}, None),
        ({"mdDescription": "Thickness (mm)", "md1": h5py.Empty("f8")}, None),
        ({"mdDescription": "Thickness (mm)", "md1": np.nan}, None),
        ({"mdDescription": "Window thickness (mm),Spacer thickness (mm)", "md1": 2, "md2": 0.1}, None),
        ({"mdDescription": "Substrate thickness (mm)", "md1": 2}, None),
    ],
)
def test_the_thickness_is_taken_only_where_it_is_plain(tmp_path, attributes, thickness):
    assert measurements_in(dotthz(tmp_path / "a.thz", "a", BOTH, **attributes))[0].thickness == thickness


def test_datasets_are_named_by_key_and_may_lie_in_rows_with_padding(tmp_path):
    path = dotthz(tmp_path / "a.thz", "a", {"": AIR}, dsDescription="ds2:Sample, ds1:Ref")
    with h5py.File(path, "a") as file:
        file["a/ds2"] = np.pad([AIR.time * 1e12, 2 * AIR.field], ((0, 0), (0, 5)), constant_values=np.nan)
    source = find(path)
    assert source.sample().field == pytest.approx(2 * source.own_reference(air=True).reference().field)


def test_a_measurement_and_a_dataset_are_picked_by_name(tmp_path):
    path = plates(tmp_path / "run #2.thz", 1, 2)
    assert find(path, "2 MM").measurement.thickness == 2e-3
    assert find(path.with_name(f"{path.name}#1 mm#reference")).sample().name.endswith("#1 mm#Reference")
    with pytest.raises(InputError, match="Choose from '1 mm', '2 mm'"):
        find(path)
    with pytest.raises(InputError, match="no measurement '3 mm'"):
        find(path, "3 mm")


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        ({"shape": (4, 4, 100), "dtype": "f8"}, "not two columns"),
        ({"shape": (10**9, 2), "dtype": "f8", "chunks": (1000, 2)}, f"more than {MAX_POINTS:,}"),
        ({"data": [[0, 1], [1, np.nan], [2, 1]]}, "missing"),
        ({"shape": (50, 2), "dtype": "f8", "external": [("other.bin", 0, 800)]}, "another file"),
    ],
)
def test_a_dataset_that_is_no_trace_is_refused(tmp_path, dataset, message):
    with h5py.File(tmp_path / "a.thz", "w") as file:
        file.create_group("a").create_dataset("ds1", **dataset)
    with pytest.raises(InputError, match=message):
        find(tmp_path / "a.thz").sample()


def test_links_to_other_files_are_not_followed(tmp_path):
    other = plates(tmp_path / "other.thz", 1)
    with h5py.File(tmp_path / "a.thz", "w") as file:
        file["linked"] = h5py.ExternalLink(str(other), "1 mm")
    with pytest.raises(InputError, match="no dotTHz measurement"):
        measurements_in(tmp_path / "a.thz")


def test_a_file_that_is_cut_off_is_refused(tmp_path):
    path = plates(tmp_path / "a.thz", 1)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match="damaged or cut off"):
        measurements_in(path)
