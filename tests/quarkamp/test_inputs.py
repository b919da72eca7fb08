import numpy as np
import pytest

from quarkamp import interference_matrix, squared_amplitude, table1
from quarkamp._kinematics import flat_points


def test_any_array_layout_gives_the_same_values(points):
    expected = squared_amplitude("uud", points)
    for form in (
        points.tolist(),
        np.asfortranarray(points),
        np.repeat(points, 2, axis=0)[::2],
        points.astype(">f8"),
        np.broadcast_to(points, points.shape),
    ):
        assert np.array_equal(squared_amplitude("UUD", form), expected)
    assert squared_amplitude("dds", points.astype(np.float32)) == pytest.approx(expected, rel=1e-3)
    assert np.array_equal(
        squared_amplitude("uud", points[:6].reshape(2, 3, 6, 4)).ravel(), expected[:6]
    )
    assert [squared_amplitude("uud", point) for point in points] == list(expected)


def test_integers_work():
    p = np.array([[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]])
    assert squared_amplitude("ud", p, alpha_s=1) == pytest.approx(16 * np.pi**2 * 4 / 9 * 181)


@pytest.mark.parametrize("empty", [[], np.empty((0, 6, 4))])
def test_empty_batches_work(empty):
    assert squared_amplitude("uuu", empty).shape == (0,)
    assert interference_matrix(empty).shape == (0, 42, 42)
    assert table1(empty).shape == (0, 12)


@pytest.mark.parametrize("process", ["ud", "uuu"])
def test_six_digits_pass_the_check(process):
    p = flat_points(np.random.default_rng(2), 2000, len(process))
    for typed in (np.char.mod("%.6g", p).astype(float), p.round(6)):
        assert np.median(
            squared_amplitude(process, typed) / squared_amplitude(process, p)
        ) == pytest.approx(1)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda p: p * [1.001, 1, 1, 1], "not massless"),
        (lambda p: p * np.array([[1], [1], [1], [1.01], [1], [1]]), "not conserved"),
        (lambda p: p * [1, np.nan, 1, 1], "not finite"),
        (lambda p: p + np.array([np.inf, 0, 0, 0]), "not finite"),
        (lambda p: -p, "positive energy"),
        (lambda p: 0 * p, "positive energy"),
    ],
)
def test_check_names_the_first_bad_point(points, damage, message):
    batch = points.copy()
    batch[[9, 10, 22]] = damage(batch[[9, 10, 22]])
    with pytest.raises(ValueError, match=f"point 9: .*{message}"):
        squared_amplitude("uuu", batch)
    with pytest.raises(ValueError, match="point 11:"):
        table1(batch[11:])
    assert squared_amplitude("uuu", batch, check=False)[8] == squared_amplitude("uuu", points[8])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"process": "ux"}, "unknown process"),
        ({"process": "ug~"}, "unknown process"),
        ({"process": "gg>gggg"}, "unknown process"),
        ({"process": "gg>gg>gg"}, "unknown process"),
        ({"process": ["u", "u", "u"]}, "unknown process"),
        ({"process": "u g g > d g g"}, "forbids .* u minus u~ would go from 1 to 0"),
        ({"process": "g g > u g g"}, "forbids .* u minus u~ would go from 0 to 1"),
        ({"process": "uug", "model": "paper"}, "quarks alone"),
        ({"process": "u~u~u~", "model": "paper"}, "quarks alone"),
        ({"process": "gg>ggg"}, r"shape \(\.\.\., 5, 4\)"),
        ({"process": "uu"}, r"shape \(\.\.\., 4, 4\)"),
        ({"momenta": [[1, 2], [3]]}, "real numbers"),
        ({"momenta": np.ones((6, 4), complex)}, "real numbers"),
        ({"screening_mass": -0.1}, "screening_mass"),
        ({"quark_cutoff": np.nan}, "quark_cutoff"),
        ({"alpha_s": "0.3"}, "alpha_s"),
        ({"model": "qed"}, "unknown model"),
    ],
)
def test_bad_arguments_are_named(points, change, message):
    with pytest.raises(ValueError, match=message):
        squared_amplitude(**{"process": "uuu", "momenta": points} | change)


@pytest.mark.parametrize(("process", "sides"), [("u g > u g g", (2, 3)), ("g u g > g u", (3, 2))])
def test_check_knows_which_legs_come_in(process, sides):
    p = flat_points(np.random.default_rng(3), 6, *sides)
    assert np.array_equal(
        squared_amplitude(process, p), squared_amplitude(process.replace(" ", "").upper(), p)
    )
    with pytest.raises(ValueError, match="point 0: momentum is not conserved"):
        squared_amplitude(process, p[:, ::-1])
