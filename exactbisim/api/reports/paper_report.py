"""The part of a report that gives the numbers of Fan and Tarraf's algorithms."""

from collections.abc import Iterator, Mapping
from typing import Any

from exactbisim.api.reports.wording import enclosed, listed, unbroken, wrapped
from exactbisim.certificate.parse import bounds

MAX_ROWS = 40


def paper_lines(summary: Mapping[str, Any]) -> Iterator[str]:
    if "paper" in summary:
        yield from _values(summary["paper"], summary["paper_details"])
    if "paper_rows" in summary:
        yield from _table(summary["paper_rows"], "paper" in summary)


def _values(paper: Mapping[str, Any], details: Mapping[str, Any]) -> Iterator[str]:
    def equations(values: Mapping[str, Any]) -> str:
        return ", ".join(unbroken(f"{name} = {enclosed(value)}".replace("= ≈", "≈ ")) for name, value in values.items())

    test = equations({"d_k": paper["d_k"], "l_k": paper["l_k"], "κ": paper["kappa"]})
    yield wrapped(f"Algorithm {details['algorithm']} stops at k = {paper['k']}: {test}", indent=4)
    yield wrapped(f"{equations({'h': details['h'], 'γ': details['gamma']})}, T = {_matrix(details)}", "  ", 4)
    one, other = (listed([f"u{u}" for u in word]) for word in details["closest_words"])
    attained = "d_k" if isinstance(paper["d_k"], str) else "the upper bound on d_k"
    yield wrapped(f"the words ({one}) and ({other}), newest input first, attain {attained}", "  ", 4)


def _matrix(details: Mapping[str, Any]) -> str:
    if len(details["T"]) > 4:
        return "see --json"
    imaginary = details.get("T_imaginary") or [["0"] * len(row) for row in details["T"]]
    return "[" + "; ".join(" ".join(map(_complex, *rows)) for rows in zip(details["T"], imaginary)) + "]"


def _complex(real: str, imaginary: str) -> str:
    if imaginary == "0":
        return enclosed(real)
    size, sign = enclosed(imaginary.lstrip("-")), "-" if imaginary[0] == "-" else "+"
    part = "i" if size == "1" else f"{size}i" if size.isdigit() else f"({size})i"
    return f"{sign.strip('+')}{part}" if real == "0" else f"{enclosed(real)}{sign}{part}"


def _table(rows: list[Mapping[str, Any]], passed: bool) -> Iterator[str]:
    lines = [("k", "d_k", "κ·l_k", "")]
    for row in rows if len(rows) <= MAX_ROWS else rows[: MAX_ROWS // 2] + rows[-MAX_ROWS // 2 :]:
        d, bar = bounds(row["d_k"]), bounds(row["kappa_l_k"])
        outcome = "fails: d_k = 0" if d[1] == 0 else "fails" if d[1] < bar[0] else ""
        outcome = "passes" if passed and row is rows[-1] else outcome
        lines.append((str(row["k"]), enclosed(row["d_k"]), enclosed(row["kappa_l_k"]), outcome))
    widths = [max(len(line[i]) for line in lines) for i in range(3)]
    for index, (k, d_k, test, outcome) in enumerate(lines):
        if len(rows) > MAX_ROWS and index == MAX_ROWS // 2 + 1:
            yield f"    … {len(rows) - MAX_ROWS} more rows, which --json has"
        yield wrapped(f"{k:>{widths[0]}}  {d_k:<{widths[1]}}  {test:<{widths[2]}}  {outcome}", "    ")
