import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from catalog import InputError, load_spectrum, optimize
from catalog.spectra.matrices import DENSE_ROWS

# ‖P(A)ⁿ‖ is at most this if |P| ≤ 1 on the numerical range of A.
CROUZEIX_PALENCIA = 1 + np.sqrt(2)


def upwind(rows, viscosity=0.0, periodic=False):
    """Advection and diffusion on cells of size 1, with an inflow boundary by default."""
    shift = sparse.eye_array(rows, k=-1) + periodic * sparse.eye_array(rows, k=rows - 1)
    identity = sparse.eye_array(rows)
    return (shift - identity + viscosity * (shift + shift.T - 2 * identity)).tocsr()


def growth(matrix, design, steps=40):
    state = np.random.default_rng(1).standard_normal(matrix.shape[0])
    sizes = [np.linalg.norm(state)]
    for _ in range(steps):
        state = design.method.step(lambda t, u: matrix @ u, 0, state, design.dt)
        sizes.append(np.linalg.norm(state))
        if sizes[-1] > 1e10:
            break
    return max(sizes) / sizes[0]


@pytest.mark.sweep
@pytest.mark.parametrize(("rows", "viscosity"), [(200, 0), (400, 1), (300, 10)])
def test_an_inflow_matrix_gets_its_numerical_range_and_does_not_explode(rows, viscosity):
    matrix = upwind(rows, viscosity)
    design = optimize(matrix, stages=16)
    assert "numerical range is used" in " ".join(design.notes)
    assert growth(matrix, design) <= CROUZEIX_PALENCIA

    reckless = optimize(matrix, stages=16, numerical_range=False)
    assert "can still blow up" in " ".join(reckless.notes)
    assert growth(matrix, reckless) > 100


def test_the_range_of_a_jordan_block_is_a_known_disk():
    rows = 400
    vertices = load_spectrum(upwind(rows), numerical_range=True).eigenvalues
    distances = np.abs(vertices[vertices.imag > 0] + 1) / np.cos(np.pi / (rows + 1))
    assert distances.min() >= 1
    assert distances.max() < 1.01


@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a,
        lambda a: a.toarray(),
        lambda a: a.toarray().astype(int).tolist(),
        sparse.dia_matrix,
        lambda a: LinearOperator(a.shape, lambda x: a @ x),
    ],
)
def test_a_normal_matrix_of_any_type_gets_its_eigenvalues(convert):
    spectrum = load_spectrum(convert(upwind(30, periodic=True)))
    assert np.abs(spectrum.eigenvalues + 1) == pytest.approx(1, abs=1e-13)
    assert spectrum.radius == pytest.approx(2)
    assert (spectrum.source.kind, spectrum.source.cautions) == ("matrix", ())


def test_mixed_units_are_not_taken_for_non_normality():
    central = upwind(40, -0.5, periodic=True)
    spectrum = load_spectrum(sparse.block_array([[None, 1e6 * central], [central / 1e6, None]]))
    assert spectrum.radius == pytest.approx(1)
    assert not spectrum.source.cautions


def test_a_complex_matrix_is_enclosed_on_both_sides_of_the_axis():
    spectrum = load_spectrum(upwind(50) - 3j * sparse.eye_array(50))
    assert spectrum.eigenvalues.imag.max() == pytest.approx(4, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("as_operator", [False, True])
def test_a_large_matrix_is_estimated(as_operator):
    matrix = upwind(DENSE_ROWS + 1)
    spectrum = load_spectrum(LinearOperator(matrix.shape, matrix.dot) if as_operator else matrix)
    assert spectrum.is_estimate
    assert growth(matrix, optimize(spectrum, stages=16), steps=150) <= CROUZEIX_PALENCIA


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (sparse.eye_array(3, 4), {}, "square"),
        (np.ones(3), {"matrix": True}, "square"),
        (np.diag([-1, np.nan, -2]), {}, "not finite"),
        (np.zeros((3, 3)), {}, "no eigenvalue but 0"),
        (sparse.csr_array((3000, 3000)), {}, "no eigenvalue but 0"),
        (-upwind(10), {}, "positive real part"),
        (-upwind(3000), {}, "sign"),
        (sparse.coo_array((10**8, 10**8)), {}, "limit"),
        (upwind(10_000), {"numerical_range": False}, "limit"),
    ],
)
def test_bad_matrices_are_explained(matrix, options, message):
    with pytest.raises(InputError, match=message):
        load_spectrum(matrix, **options)
