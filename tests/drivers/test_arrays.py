import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.arrays import axis_in, values_in


@given(
    st.floats(1e5, 1e12),
    st.floats(1.01, 10),
    st.integers(3, 50),
    st.sampled_from(["<f8", ">f8", "<f4", ">f4"]),
)
def test_the_form_of_an_axis_is_found_from_the_axis_alone(start, ratio, points, form):
    frequency = np.linspace(start, start * ratio, points)
    axis = axis_in(frequency.astype(form).tobytes(), points, (frequency[0], frequency[-1]))
    np.testing.assert_allclose(axis.frequency, frequency, rtol=1e-7)


@pytest.mark.parametrize("text", [b"1,-2.5E+000,+3,4\r\n", b"1 , -2.5\n3,4,\n", b"1 -2.5 3 4"])
def test_text_is_read_whatever_separates_it(text):
    assert values_in(text, 4, "<").tolist() == [1, -2.5, 3, 4]


@pytest.mark.parametrize("text", [b"1.23456,2.34567,3.45678,4.5,5.6\n", b"Execution error\n", b"1,2,x,4"])
def test_text_of_the_wrong_count_is_never_taken_for_binary_of_the_right_length(text):
    assert values_in(text, 4, "<") is None
