"""The machine as DOT or GraphML: a node for each class, and an edge for each class and input."""

from fractions import Fraction

import networkx

from exactbisim.errors import InputError
from exactbisim.exports.source import ExportSource, printable
from exactbisim.model.numbers import readable, text

MAX_EDGES = 250_000
MAX_LEGEND = 16


def _graph(source: ExportSource) -> networkx.MultiDiGraph:
    machine = source.machine()
    if machine.class_count * len(machine.inputs) > MAX_EDGES:
        raise InputError(
            f"{readable(Fraction(machine.class_count))} classes and {len(machine.inputs)} inputs are past the limit of "
            f"{MAX_EDGES:,} edges. --to latex gives the transitions as a formula"
        )
    return machine.graph()


def _quoted(*lines: str) -> str:
    """Graphviz reads backslash escapes and HTML entities in a label."""
    escaped = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'


def dot(source: ExportSource) -> str:
    graph, inputs = _graph(source), source.machine().inputs
    values = [printable(f"u{letter} = ({', '.join(map(readable, u))})") for letter, u in enumerate(inputs)]
    legend = [",  ".join(values[i : i + 4]) for i in range(0, len(values), 4) if len(values) <= MAX_LEGEND]
    lines = [
        f"// Written by exactbisim from the certificate with SHA-256 {source.sha256}",
        "digraph bisimulation {",
        f"  graph [rankdir=LR, label={_quoted(*filter(None, [source.name, *legend]))}];",
        "  node [shape=box, style=rounded];",
    ]
    lines += [f"  {i} [label={_quoted(str(i), printable(label))}];" for i, label in graph.nodes(data="label")]
    lines += [f'  {i} -> {j} [label="u{u}"];' for i, j, u in sorted(graph.edges, key=lambda edge: edge[::2])]
    return "\n".join([*lines, "}", ""])


def graphml(source: ExportSource) -> str:
    graph, written = _graph(source), networkx.MultiDiGraph(name=source.name, sha256=source.sha256)
    values = [",".join(map(text, u)) for u in source.machine().inputs]
    written.add_nodes_from((i, {"label": printable(label)}) for i, label in graph.nodes(data="label"))
    for i, j, u in graph.edges:
        # The key becomes the edge's id, which GraphML wants unique in the whole file.
        written.add_edge(i, j, f"e{i}.{u}", label=f"u{u}", letter=u, input=values[u])
    body = networkx.generate_graphml(written)
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *body, ""])
