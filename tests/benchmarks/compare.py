"""Times exactbisim beside the printed algorithm. Run: python tests/benchmarks/compare.py [--limit SECONDS]

Each measurement has a process of its own, so that peak memory is its own too. docs/benchmark.md has the method.
"""

import argparse
import json
import platform
import resource
import statistics
import subprocess
import sys
import time
from fractions import Fraction
from itertools import count, islice, product
from pathlib import Path

import numpy as np

MOST_POINTS = 30_000_000
GRID = [
    *((n, 2, rho) for n, rho in [(2, 0.5), (2, 0.6), (3, 0.6), (3, 0.7), (4, 0.7), (4, 0.75), (6, 0.8), (10, 0.9)]),
    *((n, 3, rho) for n, rho in [(3, 0.5), (3, 0.6), (4, 0.6), (6, 0.7)]),
    *((n, 4, rho) for n, rho in [(3, 0.4), (4, 0.5), (4, 0.6)]),
    *[(4, 8, 0.3), (4, 8, 0.4), (12, 8, 0.8), (20, 16, 0.8), (4, 27, 0.3), (3, 64, 0.1), (2, 2, 0.999)],
]


def draw(n, q, rho, seed):
    random = np.random.default_rng([n, q, seed])
    A = random.normal(size=(n, n))
    A = np.array([[1.558, -1.118], [0.559, -0.119]]) if rho > 0.99 else A * rho / abs(np.linalg.eigvals(A)).max()
    return {"A": A.round(3).tolist(), "U": [[0.0] * n, *random.normal(size=(q - 1, n)).round(2).tolist()]}


def separated_case(n, q, rho):
    """The first draw that is separated, with the T and γ that exactbisim would choose, for the baseline to use."""
    import exactbisim as eb
    from exactbisim.budget import Budget
    from exactbisim.model.exact import to_flint
    from exactbisim.rigorous.algebra import to_floats
    from exactbisim.rigorous.stability import spectrum
    from exactbisim.search.paper.transform import paper_norm

    for seed in count():
        system = draw(n, q, rho, seed)
        if eb.certify(eb.System(**system), timeout=5).verdict == "separated":
            A = to_flint(eb.System(**system).A)
            norm = paper_norm(A, spectrum(A, Budget(None)).rho, None, None, Budget(None))
            T = [to_floats(half).tolist() for half in (norm.real, norm.imaginary)]
            return {"system": system, "T": T, "gamma": float(Fraction(str(norm.gamma)))}


def peak_megabytes():
    """On Linux, getrusage would count the parent's peak too."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def run_exactbisim(case):
    import exactbisim as eb

    eb.certify(eb.System(A="1/3", U=[0, 1]))
    before, times = peak_megabytes(), []
    for _ in range(3):
        start = time.perf_counter()
        result = eb.certify(eb.System(**case["system"]))
        times.append(time.perf_counter() - start)
    return {"seconds": statistics.median(times), "before": before, "classes": result.summary["classes"]}


def run_baseline(case):
    from baseline import TooManyPoints, algorithm_1

    A, digits, T = (np.array(x) for x in (case["system"]["A"], case["system"]["U"], case["T"]))
    start = time.perf_counter()
    try:
        k = algorithm_1(A, digits, T[0] + 1j * T[1], case["gamma"], MOST_POINTS)
    except TooManyPoints:
        k = None
    return {"seconds": time.perf_counter() - start, "k": k}


def measure(who, case, limit=None):
    command = [sys.executable, __file__, "--child", who]
    try:
        done = subprocess.run(
            command, input=json.dumps(case), text=True, capture_output=True, timeout=limit, check=True
        )
    except subprocess.TimeoutExpired:
        return {"seconds": limit, "k": None, "megabytes": None}
    return json.loads(done.stdout)


def against_the_baseline(limit):
    print("| states | inputs | ρ | classes | exactbisim | MB | baseline | MB | its k | ratio |\n" + "|---" * 10 + "|")
    for n, q, rho in GRID:
        case = separated_case(n, q, rho)
        ours = measure("exactbisim", case)
        theirs = measure("baseline", case, max(limit, 150 * ours["seconds"]))  # long enough to show a large ratio
        more, memory = "" if theirs["k"] else "> ", f"{theirs['megabytes']:.0f}" if theirs["megabytes"] else "–"
        ratio = theirs["seconds"] / ours["seconds"]
        print(
            f"| {n} | {q} | {rho} | {ours['classes']} | {1000 * ours['seconds']:.1f} ms | {ours['megabytes']:.0f} "
            f"| {more}{theirs['seconds']:.3g} s | {memory} | {theirs['k'] or '–'} "
            f"| {more}{ratio:,.{int(ratio < 10)}f} |",
            flush=True,
        )


def over_inputs():
    print("\n| inputs | pairs | time | per pair | MB above start-up | per pair |\n" + "|---" * 6 + "|")
    for q in (64, 128, 320, 640):
        system = {
            "A": [[0.02, 0.01, 0], [0, 0.03, 0.01], [0.01, 0, -0.02]],
            "U": list(islice(product(range(9), repeat=3), q)),
        }
        ours, pairs = measure("exactbisim", {"system": system}), q * (q - 1) // 2
        extra = ours["megabytes"] - ours["before"]
        print(
            f"| {q} | {pairs:,} | {ours['seconds']:.3f} s | {1e6 * ours['seconds'] / pairs:.1f} µs | {extra:.1f} "
            f"| {extra * 2**20 / pairs:.0f} B |"
        )


def start_up():
    example = Path(__file__).parents[2] / "proofs" / "example4.toml"
    commands = [["-m", "exactbisim", "certify", example], ["-c", "import flint, networkx, numpy"]]
    times = [[], []]
    for _ in range(15):
        for command, taken in zip(commands, times):
            start = time.perf_counter()
            subprocess.run([sys.executable, *command], check=True, capture_output=True)
            taken.append(time.perf_counter() - start)
    ours, imports = map(statistics.median, times)
    print(f"\nExample 4 as a process: {ours:.3f} s; the three imports: {imports:.3f} s; ratio {ours / imports:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=20, help="least seconds for the baseline on one system")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        run = run_baseline if arguments.child == "baseline" else run_exactbisim
        print(json.dumps(run(json.load(sys.stdin)) | {"megabytes": peak_megabytes()}))
        return
    print(f"Python {platform.python_version()} on {platform.machine()}\n")
    against_the_baseline(arguments.limit)
    over_inputs()
    start_up()


if __name__ == "__main__":
    main()
