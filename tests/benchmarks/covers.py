"""Covers of the sampling time of four plants, and of the map of the plane. Name some, or none for all."""

import sys
import tempfile
import time
from fractions import Fraction

import exactbisim as eb
from exactbisim.budget import Budget
from exactbisim.model.enclosure.of_system import enclose
from exactbisim.model.system import with_values
from exactbisim.search.convex.classes import ConvexSearch


def sampled(A, B, U, **parameters):
    return eb.System(A, B, U, time="continuous", dt=1, parameters=parameters)


OFFICE = [["-(1/Ri+1/Ro)/Ca", "1/(Ri*Ca)"], ["1/(Ri*Cw)", "-(1/Ri+1/Rw)/Cw"]]
MOTOR, BUCK = [["-b/J", "k/J"], ["-k/L", "-R/L"]], [["-r/L", "-1/L"], ["1/C", "-1/(R*C)"]]
COVERS = {
    "office": (sampled(OFFICE, ["2500/Ca", 0], [0, 1], Ri=0.005, Ro=0.03, Rw=0.015, Ca=3e5, Cw=5e6), ["dt=100:10000"]),
    "tanks": (sampled([["-a", 0], ["a", "-b"]], ["q", 0], [0, 1], a=0.01, b=0.008, q=0.01), ["dt=10:1000"]),
    "motor": (sampled(MOTOR, [0, "1/L"], [-12, 0, 12], J=3e-4, b=1e-4, k=0.05, L=2e-3, R=0.6), ["dt=0.0005:0.05"]),
    "buck": (sampled(BUCK, ["12/L", 0], [0, 1], r=0.1, L=1e-3, C=1e-4, R=5), ["dt=0.00005:0.005"]),
    "plane": (
        eb.System([["x", "-y"], ["y", "x"]], [1, 0], [0, 1], parameters={"x": 0, "y": 0}),
        ["x=0:1", "y=0:1"],
    ),
}


def least_convex_dt(system, low, high):
    """By bisection, to 0.2%: from where on the plant has classes of one polytope each."""
    while high > low * 1.002:
        middle = Fraction(f"{(low * high) ** 0.5:.5g}")
        search = ConvexSearch(enclose(with_values(system, {"dt": middle})), (), Budget(None))
        low, high = (low, float(middle)) if search.classes(1, 1, 2) else (float(middle), high)
    return high


if __name__ == "__main__":
    for name in sys.argv[1:] or COVERS:
        system, vary = COVERS[name]
        with tempfile.TemporaryDirectory() as folder:
            start = time.monotonic()
            summary = eb.sweep(system, vary, folder, jobs=2, resolution=0.02 if name == "plane" else None)
            middle = time.monotonic()
            eb.check(folder)
        print(
            f"{name}: {summary['parts']} parts in {middle - start:.1f} s, checked in {time.monotonic() - middle:.1f} s"
        )
        print("  ", {key: f"{float(Fraction(x)):.1%}" for key, x in summary["shares"].items() if x != "0"}, flush=True)
        for run in summary.get("ranges", ()):
            low, high = (float(Fraction(run[end])) for end in ("from", "to"))
            print(f"   {low:g} to {high:g}: {run['verdict']} {run['classes']}")
        if "ranges" in summary:
            first = next(run for run in summary["ranges"] if run["classes"])
            ends = float(Fraction(summary["ranges"][0]["to"])), 1.2 * float(Fraction(first["from"]))
            print(f"   convex classes begin at {least_convex_dt(system, *ends):g}", flush=True)
