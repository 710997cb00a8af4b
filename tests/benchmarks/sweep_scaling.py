"""How much faster a map of the plane family runs on two cores than on one. Linux only; use a quiet machine.

    python tests/benchmarks/sweep_scaling.py [--size 100] [--timeout S]

The family is z = x + iy, A = [x −y; y x], U = {0, e₁}, with x and y in 0, 1/size, ..., 1 − 1/size. A run is the whole
command in a fresh folder, start-up, files and map included, with all its processes held to its cores. A point that
times out costs the same wall time however slow its core is, which flatters the ratio; so their share is printed too.
The exit code is 1 if the ratio is below the target or the runs contradict each other.
"""

import argparse
import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET = 1.7
PLANE = 'name = "z = x + iy"\nA = [["x", "-y"], ["y", "x"]]\nU = [[0, 0], [1, 0]]\n[parameters]\nx = 0\ny = 0\n'
CONTROL = """
import exactbisim as eb
for i in range(1500):
    eb.certify(eb.System(A=[[f"{i % 40}/100", "-1/3"], ["1/3", f"{i % 40}/100"]], U=[[0, 0], [1, 0]]))
"""


def processor_time():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(system, cores, size, timeout):
    folder, span = system.with_name(f"on-{len(cores)}"), f"0:{size - 1}/{size}:{size}"
    command = [sys.executable, "-m", "exactbisim", "sweep", system, "--vary", f"x={span}", "--vary", f"y={span}"]
    command += ["-o", folder, "--timeout", str(timeout), "--json"]
    os.sched_setaffinity(0, cores)  # the sweep inherits this, and starts a worker for each core that it may use
    start, busy = time.perf_counter(), processor_time()
    ran = subprocess.run(command, stdout=subprocess.PIPE)
    seconds, busy = time.perf_counter() - start, processor_time() - busy
    if ran.returncode not in (0, 3):
        sys.exit(f"the sweep ended with exit code {ran.returncode}")
    summary = json.loads(ran.stdout)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in summary["verdicts"].items() if count)
    share = summary["timed_out"] * timeout / busy if summary["timed_out"] else 0
    print(f"{len(cores)} core(s): {seconds:.1f} s, {busy:.1f} s of processor time; {counts}")
    print(f"  {summary['timed_out']} point(s) timed out, in at most {min(share, 1):.0%} of that", flush=True)
    return seconds, list(csv.DictReader(Path(summary["csv"]).read_text("utf-8").splitlines()))


def ceiling(cores):
    """What two cores give over one when nothing is shared or serial: virtual cores often fall short of 2."""

    def run(count):
        os.sched_setaffinity(0, cores[:count])
        start, command = time.perf_counter(), [sys.executable, "-c", CONTROL]
        for process in [subprocess.Popen(command, env=os.environ | {"OMP_NUM_THREADS": "1"}) for _ in range(count)]:
            process.wait()
        return time.perf_counter() - start

    return sum(2 * run(1) / run(2) for _ in range(3)) / 3


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", type=int, default=100, help="points along each axis (default: 100)")
    parser.add_argument("--timeout", type=float, default=10, help="seconds a point (default: 10, as in sweep)")
    options, cores = parser.parse_args(), sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        sys.exit("two cores are needed")
    print(f"{options.size} × {options.size} points; load average {os.getloadavg()[0]:.2f}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        (system := Path(scratch, "plane.toml")).write_text(PLANE)
        (one, rows), (two, others) = (measure(system, cores[:n], options.size, options.timeout) for n in (1, 2))
    differing = [(a["verdict"], b["verdict"]) for a, b in zip(rows, others, strict=True) if a != b]
    clashes = sum("undecided" not in pair for pair in differing)
    print(f"{len(differing)} row(s) differ, {clashes} of them decided in both runs")
    print(f"speed-up {one / two:.2f} (target {TARGET}); two independent processes reach {ceiling(cores):.2f} here")
    return int(one / two < TARGET or clashes > 0)


if __name__ == "__main__":
    sys.exit(main())
