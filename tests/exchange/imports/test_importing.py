import gzip
import hashlib
import pickle

import pytest

import catalog
from catalog.errors import InputError, LimitExceeded
from catalog.exchange.exports.exporting import export
from catalog.exchange.imports.importing import import_method
from catalog.exchange.imports.reading import MAX_TABLE_BYTES
from catalog.exchange.pairs import pair_of
from tests.exchange.support import classical, import_text

RK4 = "0\n1/2,1/2\n1/2,0,1/2\n1,0,0,1\n,1/6,1/3,1/3,1/6\n"
ROUNDED_RK4 = RK4.replace("1/6", "0.16667").replace("1/3", "0.33333")


def rk_opt_file(design, order, **more):
    A, b, c = design.method.butcher
    text = f"#stage\t\t order\n{design.stages}\t \t {order}\n"
    blocks = {"A": A, "b": b[:, None], "c": c[:, None], "Ahat": [], "bhat": [], "r": [[1]]}
    for name, rows in (blocks | more).items():
        text += f"\n{name}\n" + "".join("".join(f"{x:.16E}\t" for x in row) + "\n" for row in rows)
    return text + "\n" + "=" * 60 + "\n"


def test_the_order_and_the_largest_stable_step_are_found(tmp_path):
    design = import_text(tmp_path, RK4, "rk4.csv", spectrum=catalog.load_spectrum("real-axis"))
    assert (design.name, design.order, design.verified, design.remarks) == ("rk4", 4, True, ())
    assert design.dt == pytest.approx(2.7853, abs=1e-4)


def test_the_points_allow_a_longer_step_than_their_hull(tmp_path):
    # RK4's stability region is not convex: it narrows between these two.
    spectrum = catalog.load_spectrum([-1.9 + 1.85j, -0.4 + 2.85j])
    hull, points = (
        import_text(tmp_path, RK4, spectrum=spectrum, region=x) for x in (None, "points")
    )
    assert (points.verified, points.region.kind) == (True, "points")
    assert hull.dt < 0.99 * points.dt


def test_a_step_that_is_given_is_checked(tmp_path):
    axis = catalog.load_spectrum("real-axis")
    assert import_text(tmp_path, RK4, spectrum=axis, dt=2.78).verified
    assert not import_text(tmp_path, RK4, spectrum=axis, dt=2.79).verified


def test_the_provenance_has_the_files_name_and_hash_but_no_folder(tmp_path):
    provenance = import_text(tmp_path, RK4).provenance
    assert provenance["file"] == "method.csv"
    assert provenance["sha256"] == hashlib.sha256(RK4.encode()).hexdigest()
    assert tmp_path.name not in str(provenance)


def test_rounded_coefficients_are_reported_with_the_tolerance_that_accepts_them(tmp_path):
    strict = import_text(tmp_path, ROUNDED_RK4)
    assert strict.order == 2
    assert "order 4 holds only within 2.5e-06. Pass --tolerance 1e-5" in strict.remarks[-1]
    loose = import_text(tmp_path, ROUNDED_RK4, tolerance=1e-5)
    assert (loose.order, loose.verified) == (4, True)
    assert loose.remarks == ("The coefficients look rounded: order 4 holds only within 2.5e-06.",)


def test_an_order_that_is_demanded_must_hold(tmp_path):
    assert not import_text(tmp_path, ROUNDED_RK4, order=4).verified


def test_rk_opt_files_are_read_and_their_order_is_checked(tmp_path):
    known = classical("carpenter-kennedy54")
    design = import_text(tmp_path, rk_opt_file(known, 4), "erk-4-5.txt")
    assert design.verified
    assert (design.method.beta[:-1] == known.method.butcher.A).all()
    assert not import_text(tmp_path, rk_opt_file(known, 5), "erk-5-5.txt").verified
    with pytest.raises(InputError, match="A has 10 numbers, and should have 25"):
        import_text(tmp_path, "\n".join(rk_opt_file(known, 4).splitlines()[:6]), "cut.txt")


@pytest.mark.parametrize("title", ["", "# 3Sstarp\n", "My method\n\n% second try\n"])
@pytest.mark.parametrize("name", ["rdpk3sp35", "rdpk3spfsal35"])
def test_an_rk_opt_file_keeps_its_estimator_under_any_title(name, title, tmp_path):
    known = classical(name)
    A, _, _, embedded = pair_of(known.method)
    text = title + rk_opt_file(known, 3, Ahat=A, bhat=embedded[:, None])
    design = import_text(tmp_path, text, "pair.txt")
    assert (design.stages, design.order, design.verification.estimator_order) == (5, 3, 2)
    assert design.method.embedded == pytest.approx(known.method.embedded, abs=1e-16)

    text = title + rk_opt_file(known, 3, Ahat=A / 2, bhat=embedded[:, None])
    design = import_text(tmp_path, text, "other.txt")
    assert not design.method.estimator
    assert "bhat was left out" in design.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dt": 1.0}, "Give --spectrum"),
        ({"region": "points"}, "Give --spectrum"),
        ({"dt": float("nan")}, "--dt must be"),
        ({"tolerance": 0.5}, "--tolerance must be"),
        ({"order": 0}, "--order must be"),
        ({"format": "yaml"}, "--format must be"),
        ({"format": "rk-opt"}, "start with '#stage"),
    ],
)
def test_bad_options_are_refused(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        import_text(tmp_path, RK4, **options)


def test_missing_empty_and_foreign_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        import_method(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="no coefficient files"):
        import_method(tmp_path)
    for content, message in {
        b"": "empty",
        bytes(range(256)): "binary",
        gzip.compress(RK4.encode())[:-12]: "cannot be read",
        export([classical("rk4")], "c"): "--format json",
    }.items():
        with pytest.raises(InputError, match=message):
            import_text(tmp_path, content)


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_a_pickle_is_never_run(protocol, tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    with pytest.raises(InputError):
        import_text(tmp_path, pickle.dumps(Marker(), protocol), "method.pkl")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "content",
    [
        lambda: gzip.compress(b"0," * MAX_TABLE_BYTES, compresslevel=1),
        lambda: b"0," * 100_000,
        lambda: b"0,0\n" * 2000,
        lambda: b"#stage order\n100000 2\nA\n",
        lambda: b"re,im\n" + b"-1,0\n" * 2000,
    ],
)
def test_past_a_limit_the_file_is_refused(content, tmp_path):
    with pytest.raises(LimitExceeded):
        import_text(tmp_path, content())


def test_the_suffix_of_a_coefficient_file_may_be_in_capitals(tmp_path):
    design = import_text(tmp_path, f"{1 / 6}\n{1 / 24}\n", "gamma_4.TXT")
    assert (design.order, design.linear_order) == (2, 4)
