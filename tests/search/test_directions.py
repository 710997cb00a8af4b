import math
from fractions import Fraction as F

import numpy as np
from flint import fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

from exactbisim.search.directions import primitive, roundings, vertex_direction


@given(st.lists(st.fractions(max_denominator=50), min_size=1, max_size=4).filter(any))
def test_a_primitive_direction_is_a_positive_multiple_without_a_common_factor(vector):
    found = primitive(vector)
    factor = max(map(abs, found)) / max(map(abs, vector))
    assert (list(found), math.gcd(*found)) == ([factor * x for x in vector], 1)


def test_a_vertex_that_is_a_short_rational_is_recovered():
    assert vertex_direction(np.array([1 / 3, -2 / 7, 0])) == (7, -6, 0)


def test_roundings_begin_short_and_end_exact():
    found = list(roundings(fmpq_mat([[-1000003, 2000000]]), [fmpq(1)] * 2, thorough=True))
    assert (1, -2) in found[:2]
    assert found[-1] == primitive([F(1000003), -2000000])
