import numba
import numpy as np
import pytest

from hescore.support import lanes
from hescore.support.lanes import LANES, fused, many, put, root, take


def test_each_lane_does_what_numpy_does():
    @numba.njit
    def worked(values, out):
        a, b = take(values, (0, LANES), many()), take(values, (1, LANES), many())
        results = (
            min(a, b) - 2 * max(0.5, b),
            fused(a, 3.0, -b) / root(abs(b)),
            lanes.where_above(a, b, a, 7.0),
        )
        for row, result in enumerate(results):
            put(out, (row, 0), result)
        return lanes.any_above(a, b), lanes.any_above(a, 100.0), lanes.largest(a)

    values, out = 3 * np.random.default_rng(0).normal(size=(2, 2 * LANES)), np.empty((3, LANES))
    assert worked(values, out) == (True, False, values[0, LANES:].max())
    a, b = values[:, LANES:]
    plain = [
        np.minimum(a, b) - 2 * np.maximum(0.5, b),
        (3 * a - b) / np.sqrt(abs(b)),
        np.where(a > b, a, 7),
    ]
    np.testing.assert_allclose(out, plain)


def test_outside_a_kernel_it_says_why_it_cannot_run():
    with pytest.raises(TypeError, match="NUMBA_DISABLE_JIT"):
        many()
