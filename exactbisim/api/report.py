"""A summary as text for people."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from exactbisim.model.numbers import approximate, from_text, readable, round_down, round_up, text

MAX_ROWS = 40
MAX_ITEMS = 24


def _value(value: str | Mapping[str, str]) -> str:
    if isinstance(value, str):
        return readable(from_text(value))
    lower, upper = round_down(from_text(value["lower"]), 6), round_up(from_text(value["upper"]), 6)
    return f"[{approximate(lower)}, {approximate(upper)}]"


def _ends(value: str | Mapping[str, str]) -> tuple[Any, Any]:
    return (from_text(value),) * 2 if isinstance(value, str) else (from_text(value["lower"]), from_text(value["upper"]))


def _listed(items: list[str], separator: str = " ") -> str:
    return separator.join(items[:MAX_ITEMS] + [f"… ({len(items)} in all)"] * (len(items) > MAX_ITEMS))


def _matrix(details: Mapping[str, Any]) -> str:
    if len(details["T"]) > 4:
        return "see --json"
    imaginary = details.get("T_imaginary") or [["0"] * len(row) for row in details["T"]]
    return "[" + "; ".join(" ".join(map(_complex, *rows)) for rows in zip(details["T"], imaginary)) + "]"


def _complex(real: str, imaginary: str) -> str:
    if imaginary == "0":
        return _value(real)
    size, sign = _value(imaginary.lstrip("-")), "-" if imaginary[0] == "-" else "+"
    part = "i" if size == "1" else f"{size}i" if size.isdigit() else f"({size})i"
    return f"{sign.strip('+')}{part}" if real == "0" else f"{_value(real)}{sign}{part}"


def _table(rows: list[Mapping[str, Any]], passed: bool) -> Iterator[str]:
    lines = [("k", "d_k", "κ·l_k", "")]
    for row in rows if len(rows) <= MAX_ROWS else rows[: MAX_ROWS // 2] + rows[-MAX_ROWS // 2 :]:
        d, bar = _ends(row["d_k"]), _ends(row["kappa_l_k"])
        outcome = "fails: d_k = 0" if d[1] == 0 else "fails" if d[1] < bar[0] else ""
        lines.append(
            (
                str(row["k"]),
                _value(row["d_k"]),
                _value(row["kappa_l_k"]),
                "passes" if passed and row is rows[-1] else outcome,
            )
        )
    widths = [max(len(line[i]) for line in lines) for i in range(3)]
    for index, line in enumerate(lines):
        if len(rows) > MAX_ROWS and index == MAX_ROWS // 2 + 1:
            yield f"    … {len(rows) - MAX_ROWS} more rows, which --json has"
        yield f"    {line[0]:>{widths[0]}}  {line[1]:<{widths[1]}}  {line[2]:<{widths[2]}}  {line[3]}".rstrip()


def _classes(summary: Mapping[str, Any]) -> Iterator[str]:
    blocks = summary["blocks"]
    names = ["{" + _listed([" ".join(f"u{u}" for u in word) for word in block], ", ") + "}" for block in blocks]
    if len(blocks[0][0]) == 1:
        finest = "proved" if summary["finest"] else "not proved"
        yield f"  blocks    {_listed(names)}, {finest} to be the finest possible"
    else:
        yield f"  blocks    {len(blocks)}, of words of {len(blocks[0][0])} inputs"
    refined = f", refined {summary['refinements']} time(s)" if summary["refinements"] else ""
    yield f"  cells     depth {summary['depth']}, radius {_value(summary['radius'])}{refined}"
    yield f"  diameter  at most {approximate(from_text(summary['diameter']))} for each class, in the 1-norm"


def _paper(summary: Mapping[str, Any]) -> Iterator[str]:
    paper, details = summary["paper"], summary["paper_details"]
    yield f"Algorithm {details['algorithm']} stops at k = {paper['k']}: d_k = {_value(paper['d_k'])}, " + (
        f"l_k = {_value(paper['l_k'])}, κ = {_value(paper['kappa'])}"
    )
    yield f"  h = {_value(details['h'])}, γ = {_value(details['gamma'])}, T = {_matrix(details)}"
    words = (_listed([f"u{u}" for u in word]) for word in details["closest_words"])
    attained = "d_k" if isinstance(paper["d_k"], str) else "the upper bound on d_k"
    yield "  the words ({}) and ({}), newest input first, attain {}".format(*words, attained)


def headline(summary: Mapping[str, Any]) -> str:
    count = summary["classes"]
    if not count:
        return str(summary["verdict"])
    return f"{summary['verdict']}: {text(count) if count < 10**30 else readable(Fraction(count))} classes"


def report_text(summary: Mapping[str, Any]) -> str:
    name = "".join(c if c.isprintable() else " " for c in summary.get("name") or "")
    lines = [headline(summary) + (f" ({name})" if name else ""), summary["message"]]
    if summary["classes"]:
        lines += _classes(summary)
    if "paper" in summary:
        lines += _paper(summary)
    if "paper_rows" in summary:
        lines += _table(summary["paper_rows"], "paper" in summary)
    if summary.get("remaining_count"):
        lines.append(f"{summary['remaining_count']} pair(s) of inputs remain:")
        for pair in summary["remaining_pairs"][:MAX_ITEMS]:
            distance = approximate(from_text(pair["within"]))
            lines.append("  the pieces of u{} and u{} come within {} (1-norm)".format(*pair["inputs"], distance))
    return "\n".join([*lines, *summary["notes"]])
