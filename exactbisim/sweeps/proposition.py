"""What a sweep's folder proves, in LaTeX."""

from dataclasses import replace

from exactbisim.exports.latex import plant
from exactbisim.exports.latex.document import digest_line, fragment
from exactbisim.exports.latex.markup import CITE, counted
from exactbisim.exports.latex.numbers import exact
from exactbisim.sweeps.claim import FolderClaim
from exactbisim.sweeps.results import CERTIFIED
from exactbisim.sweeps.summary import state_note


def proposition(claim: FolderClaim, standalone: bool) -> str:
    plan = claim.plan
    system = plan.system
    if note := state_note(plan):  # at the one value that `plan.system` has, a factor may have cancelled
        spans = tuple(replace(axis, count=0) for axis in plan.axes)
        system = replace(plan, axes=spans).system_at(tuple(sorted((axis.first, axis.last)) for axis in spans))
    typeset = plant.typesetter_for(system)
    symbols = [
        "h" if axis.name == "dt" and system.time == "continuous" else typeset.symbol(axis.name) for axis in plan.axes
    ]
    ranges = {}
    for axis, symbol in zip(plan.axes, symbols):
        low, high = (exact(end, decimal=True) for end in sorted((axis.first, axis.last)))
        spacing = "" if plan.is_cover else f" ({counted(axis.count, 'evenly spaced value')})"
        ranges[axis.name] = rf"${symbol} \in [{low}, {high}]${spacing}"
    count, unit = sum(len(claim.having(verdict)) for verdict in CERTIFIED), "part" if plan.is_cover else "grid point"
    body = [*plant.as_written(system, typeset, ranges), note or "", "", "Then, with the values held fixed:"]
    items = claim.sentences(
        lambda run: "$" + rf" \le {symbols[0]} \le ".join(exact(x, True) for x in sorted((run.first, run.last))) + "$"
    )
    body += [r"\ebitem{" + item.replace("%", r"\,\%") + "}" for item in items]
    body += [
        f"Here a finite uniform bisimulation is meant as in~{CITE}, and its classes may depend on the values.",
        *(
            [r"The attractor is the set of the sums $\sum_{i \ge 0} A^i B u_{w_i}$, for a Schur stable $A$."]
            if claim.having("connected")
            else []
        ),
    ]
    proof = [
        f"The ranges are cut into {counted(len(claim.results), 'closed box', 'closed boxes')}, which leave no gap."
        if plan.is_cover
        else f"The grid has {counted(len(claim.results), 'point')}.",
        f"For each {unit} that the claim is about, a certificate proves it ({counted(count, 'certificate')}).",
    ]
    after = [
        r"\medskip\noindent\textbf{Certificates.} The checker of \texttt{exactbisim} confirmed each exactly.",
        f"That each is about the system at its own {unit} was confirmed separately"
        + (", and rests on the interval library Arb." if claim.rests_on_arb else "."),
        "Their files' SHA-256, listed in order with one on each line, have the SHA-256",
        digest_line(claim.sha256),
    ]
    lines = fragment(system.name or "", claim.sha256, (body, proof, after), typeset, standalone)
    return "\n".join([f"% Written by exactbisim from a sweep with SHA-256 {claim.sha256}", *lines, ""])
