import tracemalloc

import numpy as np
import pytest

from magdepth.algorithms.modelling.section.inversion.iteration import iterate
from magdepth.algorithms.runtime import blas
from magdepth.algorithms.runtime.blas import matmul, openblas, single_threaded_blas


@pytest.mark.skipif(openblas() is None, reason="numpy does not use OpenBLAS")
def test_overlapping_jobs_restore_the_number_of_threads():
    get, put = openblas()
    before = get()
    put(2)
    first, second = single_threaded_blas(), single_threaded_blas()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    during = get()
    second.__exit__(None, None, None)
    after = get()
    put(before)
    assert (during, after) == (1, 2)


@pytest.fixture(params=["numpy", "scipy"])
def either_blas(request, monkeypatch):
    if request.param == "scipy":
        monkeypatch.setattr(blas, "openblas", lambda: None)


@pytest.mark.usefixtures("either_blas")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
@pytest.mark.parametrize(
    "shapes",
    [((4, 3), (3, 5)), ((4, 3), (3,)), ((3,), (3, 5)), ((3,), (3,)), ((1, 3), (3, 1)),
     ((0, 3), (3, 5)), ((4, 0), (0, 5))],
)  # fmt: skip
def test_matmul_is_the_matrix_product(shapes, orders, dtype):
    random = np.random.default_rng(0)
    a, b = (random.normal(size=s).astype(dtype, order=o) for s, o in zip(shapes, orders))
    for left, right in [(a, b), (a[..., ::-1], b[::-1])]:
        product = matmul(left, right)
        assert (product.dtype, product.shape) == (dtype, (a @ b).shape)
        np.testing.assert_allclose(product, a @ b, atol=1e-5)


def test_matmul_takes_the_wider_type_and_refuses_unequal_sizes():
    assert matmul(np.ones((2, 2), np.float32), np.full(2, 1 + 1e-12))[0] == 2 + 2e-12
    with pytest.raises(ValueError, match="cannot multiply"):
        matmul(np.ones((2, 2)), np.ones(3))


@pytest.mark.usefixtures("either_blas")
@pytest.mark.parametrize("order", "CF")
def test_matmul_copies_no_operand(order):
    large, thin = np.ones((500, 500), order=order), np.ones((500, 2))
    matmul(thin.T, thin)
    tracemalloc.start()
    for a, b in [(large, thin), (thin.T, large), (large, large[0]), (large[0], large)]:
        matmul(a, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < large.nbytes / 10


class NoBlas(np.ndarray):
    """Stands for a numpy whose products of large matrices are too slow to use."""

    def __array_ufunc__(self, ufunc, method, *inputs, out=None, **options):
        assert ufunc is not np.matmul
        plain = {"out": tuple(map(np.asarray, out))} if out else {}
        result = getattr(ufunc, method)(*map(np.asarray, inputs), **plain, **options)
        return out[0] if out else result


def test_the_inversion_multiplies_its_kernel_without_numpy(monkeypatch):
    monkeypatch.setattr(blas, "openblas", lambda: None)
    kernel = np.random.default_rng(0).uniform(size=(12, 8))
    given = kernel[5], np.ones((8, 1)), (3, 4), (0, 1), 0.01, 3
    with pytest.raises(AssertionError):
        kernel.view(NoBlas).T @ kernel
    found, expected = (iterate(each, *given).models for each in (kernel.view(NoBlas), kernel))
    np.testing.assert_array_equal(found, expected)
