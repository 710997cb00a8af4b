"""True and false claims that a filter joins the pieces."""

from fractions import Fraction

from checker.handmade import Twins, connected, link, matrix
from checker.handmade_plants import by_filter, twins, version_2
from checker.witnesses import APART


def two_taps(a):
    """The first tap is 7/2, and the second makes a·h₁ + a²·h₂ = 1."""
    second = (1 - Fraction(a) * Fraction(7, 2)) / Fraction(a) ** 2
    return by_filter(a, taps=f"7/2; {second}", inverse="0; 0", prefix=[(0, 3)])


def unseen(U, b):
    """The frame does not see the second channel, which moves the state by b."""
    return by_filter(U=U, B=f"1 {b}", frame="1 0")


def on_an_axis(A, radius=None, inverse="3 0", slack="0 0"):
    """A filter for the first of two states. The second forgets fast, so any trace of the inputs in it parts them."""
    filtered = {"basis": "1; 0", "inverse": inverse, "slack": slack}
    return by_filter(A=A, B="1; 0", box=radius and {"A": radius}, gamma="1/2", **filtered)


def in_the_plane(a, b, x="1.75", y="3.5"):
    """Two coordinates: A = diag(a, b) and U = {0, 1} × {0, 2}, whose pieces meet exactly if |a|, |b| ≥ 1/2."""
    exact = matrix(f"{1 / Fraction(a)} 0; 0 {1 / Fraction(b)}")
    steps = [[0, 3], [0, 2], [1, 2], [0, 1], [0, 0], [1, 0], [2, 1], [2, 0], [3, 0]]
    found = {"frame": matrix("1 0; 0 1"), "basis": matrix("1 0; 0 1"), "taps": exact, "inverse": exact}
    found |= {"grid": matrix(f"-{x} -0.5 0.5 {x}; -{y} -1 1 {y}"), "steps": steps, "slack": ["0", "0"]}
    links = [link("filter", step, filter=0) for step in [(1, 0), (2, 0), (3, 2)]]
    claim = connected(f"{a} 0; 0 {b}", "0 0; 0 2; 1 0; 1 2", *links, gamma="0.6")
    return version_2(claim, proof={"filters": [found]})


FILTERS = {
    "what falls due stays in the grid": twins("filter", APART, by_filter, "1/3", "1/8"),
    "the first step lands": twins("landing", APART, by_filter, "1/3", "1/5"),
    "a prefix lands": twins("landing", APART, lambda a: by_filter(a, prefix=[(0, 3)]), "0.27", "0.24"),
    "the taps solve KH = b": twins("filter", APART, lambda a: by_filter(a, taps="3"), "1/3", "1/5"),
    "the slack pays for rounded taps": twins(
        "landing", APART, lambda a: by_filter(a, taps="3", slack=1 - 3 * Fraction(a)), "0.33", "0.2"
    ),
    "and absorbs the radius of A": twins(
        "filter", APART, lambda r: by_filter("0.4", slack="0.1", box={"A": r}), "0.01", "0.2"
    ),
    "and that of U": twins(
        "filter", APART, lambda r: by_filter("0.4", slack="0.1", box={"U": f"0; 0; 0; {r}"}), "0.01", "9"
    ),
    "each step is near its cell": twins("filter", APART, lambda U: by_filter(U=U), "0; 1; 2; 3", "0; 1; 2; 30"),
    "the grid is no wider than the steps": twins(
        "filter", APART, lambda a, end: by_filter(a, end=end), ("1/3", "3.5"), ("1/5", "6")
    ),
    "a negative tap adds to what is due": twins(
        "filter", APART, lambda a, end: by_filter(a, end=end), ("-1/3", "3.5"), ("-1/5", "6")
    ),
    "so does the correction": twins(
        "filter", APART, lambda a, h: by_filter(a, taps=h, end="4.1", slack="0.087"), ("1/3", 3), ("0.249", "3.7")
    ),
    "and a negative correction": twins(
        "landing", APART, lambda a: by_filter(a, taps=-3, slack=1 + 3 * Fraction(a)), "-0.33", "-0.2"
    ),
    "the slack is not negative": twins(
        "filter", APART, lambda a, Z, w: by_filter(a, inverse=Z, slack=w), ("1/3", -5, 0), ("1/5", -5, -1)
    ),
    "slack is of no use without an inverse": twins(
        "filter", APART, lambda a, Z, w: by_filter(a, taps=3, inverse=Z, slack=w), ("0.33", 3, "0.1"), ("1/5", 0, 1)
    ),
    "the error of the grid is absorbed": twins(
        "filter", APART, lambda a, w: by_filter(a, taps=0, end=5, slack=w), ("2/5", 2), ("1/5", 1)
    ),
    "and that of a landing": twins(
        "landing", APART, lambda a, w: by_filter(a, taps=0, slack=w), ("1/3", 1), ("1/5", "1/2")
    ),
    "the radius of A acts on b, not on Ab": twins(
        "filter", APART, lambda r: by_filter("0.3", end="3.6", slack="0.06", box={"A": r}), "0.01", "0.051"
    ),
    "the second block of the queue falls due": twins("landing", APART, two_taps, "0.27", "0.24"),
    "a step of the grid does not miss": twins("filter", APART, lambda b: unseen("0 0; 1 0; 2 0; 3 1", b), 0, 27),
    "nor does a link that is like an earlier one": twins(
        "landing", APART, lambda b: unseen("0 0; 1 0; 2 0; 3 0; 4 1", b), 0, 26
    ),
    "each link lands, not just the first": twins("landing", APART, lambda u: by_filter(U=f"0; 1; 2; 3; {u}"), 4, 30),
    "K is made from A, not its transpose": twins("filter", APART, on_an_axis, "1/3 0.1; 0 0.1", "1/3 0; 0.1 0.1"),
    "and the drift from its radius": twins(
        "filter", APART, lambda r: on_an_axis("1/3 0; 0 0.1", r), "0 0.01; 0 0", "0 0; 0.01 0"
    ),
    "no state has a negative slack": Twins(
        "filter", APART, on_an_axis("1/3 0; 0 0.1"), on_an_axis("1/3 0; 0.1 0.1", inverse="3 -30", slack="0 -1")
    ),
    "the first of two coordinates stays in the grid": twins(
        "filter", APART, lambda a: in_the_plane(a, "0.6", x="2.1"), "0.6", "0.49"
    ),
    "the second does": twins("filter", APART, lambda b: in_the_plane("0.6", b, y="4.2"), "0.6", "0.49"),
    "the first of two coordinates lands": twins("landing", APART, in_the_plane, ("0.6", "-0.6"), ("0.49", "-0.6")),
    "and the second": twins("landing", APART, in_the_plane, ("-0.6", "0.6"), ("-0.6", "0.49")),
}
