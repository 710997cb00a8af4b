"""Periodic words that meet exactly, held against their sums in mpmath."""

import mpmath
import networkx as nx
import pytest

from exactbisim import System
from exactbisim.budget import Budget
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.search.algebraic.contacts import ExactContacts


def polygon(n, shrink=0):
    """Sierpiński's n-gon, at the ratio at which neighbouring pieces share a corner."""
    ratio = f"(1 - {shrink})/(2 + 2*({' + '.join(f'cos(2*pi*{k}/{n})' for k in range(1, n // 4 + 1))}))"
    corners = [[f"cos(2*pi*{k}/{n})", f"sin(2*pi*{k}/{n})"] for k in range(n)]
    return System([["r", 0], [0, "r"]], U=corners, parameters={"r": ratio})


GROUPS = {
    "pentagon": (polygon(5), 1),
    "11-gon": (polygon(11), 1),
    "shrunk pentagon": (polygon(5, "1e-30"), 5),
    "cube root": (System("a", U=[0, "a", "1 - a"], parameters={"a": "-2^(1/3)/6"}), 2),
    "far from 0": (System("1/3", U=["1e40", "1e40 + sqrt(2)", "1e40 + sqrt(8)"]), 1),
    "tiny": (System("1/3", "1e-500", [0, "sqrt(2)", "sqrt(8)"]), 1),
    "on a line": (System("[1/3 0; 0 1/3]", ["sqrt(2)", "sqrt(3)"], [0, 1, 2]), 1),
    "singular": (System([["1/6", "sqrt(2)/6"], ["sqrt(2)/12", "1/6"]], ["sqrt(2)", 1], [0, 1, 2]), 1),
    "nilpotent": (System([[0, "sqrt(2)"], [0, 0]], U=[[0, 0], ["sqrt(2)", 0], [0, 1]]), 2),
    "one input twice": (System(0, U=["sqrt(8)", 0, "2*sqrt(2)"]), 2),
    "rotating tile": (System("[5/14 r; -r 5/14]", U=[[0, 0], *polygon(6).U], parameters={"r": "sqrt(3)/14"}), 1),
    "transcendental": (System("1/3", U=[0, "pi", "2*pi"]), 3),
}


@pytest.mark.parametrize("name", GROUPS)
def test_links_join_what_touches(name):
    system, groups = GROUPS[name]
    links = ExactContacts(system).advance(300_000, Budget(None))
    graph = nx.empty_graph(len(system.U))
    graph.add_edges_from(link.steps[0] for link in links)
    assert nx.number_connected_components(graph) == groups
    box = enclose(system, 700)
    with mpmath.workprec(700):
        A, B, U = (
            mpmath.matrix([[mpmath.mpf(x.numerator) / x.denominator for x in row] for row in rows])
            for rows in (box.A, box.B, box.U)
        )
        for link in links:
            total = mpmath.zeros(A.rows, 1)
            for u, v in reversed(link.steps + link.steps[-link.number :] * (200 // link.number)):
                total = A * total + B * (U[u, :] - U[v, :]).T
            assert mpmath.norm(total) <= 1e-60 * mpmath.norm(B)
