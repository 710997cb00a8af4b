"""The fragment: a proposition, its proof, the transitions and the hash. And the document around it."""

from exactbisim.certificate.types import Bisimulation, Certificate, Connected, Decay
from exactbisim.exports.latex import cells, links, polyhedra
from exactbisim.exports.latex.margins import Margins
from exactbisim.exports.latex.system import setting
from exactbisim.exports.source import Source
from exactbisim.search.dynamics import Dynamics

PACKAGES = r"\usepackage{amsmath,amssymb,graphicx}"
# All of this is local to the fragment's group, so a paper may \input several.
MACROS = r"""\begingroup
\emergencystretch=\linewidth
\ifdefined\proposition\else
  \newenvironment{proposition}{\par\medskip\noindent\textbf{Proposition.}\ \ignorespaces}{\par\medskip}\fi
\ifdefined\proof\else
  \newenvironment{proof}{\par\noindent\emph{Proof.}\ \ignorespaces}{\unskip\nobreak\hfill$\square$\par\medskip}\fi
% A display that can break across lines, an indented line, a gap, and a box that shrinks if it is too wide.
\def\ebline#1{\begin{center}\lineskip=4pt \lineskiplimit=2pt #1\end{center}}
\def\ebitem#1{\begin{list}{}{\leftmargin=3em \itemindent=-1.5em \topsep=2pt \partopsep=0pt}%
  \item\raggedright#1\end{list}}
\def\ebgap{\hskip 1em\relax}
\def\ebfit#1{{\sbox0{#1}\ifdim\wd0>.97\linewidth\resizebox{.97\linewidth}{!}{\usebox0}\else\usebox0\fi}}"""


def _provenance(source: Source, is_rounded: bool) -> list[str]:
    digest = r"\allowbreak ".join(source.sha256[i : i + 8] for i in range(0, 64, 8))
    return [
        r"\medskip\noindent\textbf{Certificate.} The terms are those of Fan and Tarraf, \emph{Finite Uniform",
        r"Bisimulations for Linear Systems with Finite Input Alphabets}. The checker of \texttt{exactbisim} confirmed",
        "every case in exact arithmetic. Bounds are rounded outward, so each inequality is true as printed.",
        *([r"A number after $\approx$ stands for the exact one in the certificate."] if is_rounded else []),
        "The SHA-256 of the certificate's file is",
        rf"\ebline{{\small\texttt{{{digest}}}}}",
    ]


def _parts(certificate: Certificate) -> tuple[list[str], list[str], list[str]]:
    """The statement, the proof and the transitions."""
    claim = certificate.claim
    if isinstance(claim, Bisimulation):
        margins = Margins(certificate.cell_system, claim.norm)
        return cells.statement(margins.plant, claim), cells.proof(margins, claim), cells.transitions(certificate, claim)
    if isinstance(claim, Connected):
        norm = claim.stability
        assert not isinstance(norm, Decay)
        return links.STATEMENT, links.proof(Margins(certificate.cell_system, norm), norm, claim), []
    proof = polyhedra.proof(Dynamics(certificate.cell_system), claim)
    return polyhedra.statement(claim), proof, polyhedra.transitions(certificate, claim)


def latex(source: Source, standalone: bool = False) -> str:
    statement, proof, transitions = _parts(source.certificate)
    body = [r"\begin{proposition}", *setting(source.certificate), *statement, r"\end{proposition}", ""]
    body += [r"\begin{proof}", *proof, r"\end{proof}", ""]
    if transitions:
        body += [r"\noindent\textbf{Transitions.}", *transitions, ""]
    body += _provenance(source, any(r"\approx" in line for line in body))
    lines = [MACROS, "", *body, r"\par\endgroup"]
    if standalone:
        preamble = [r"\documentclass{article}", r"\usepackage[a4paper,margin=25mm]{geometry}", PACKAGES]
        lines = [*preamble, r"\begin{document}", *lines, r"\end{document}"]
    else:
        lines.insert(0, f"% To \\input in a document that has {PACKAGES}")
    return "\n".join([f"% Written by exactbisim from the certificate with SHA-256 {source.sha256}", *lines, ""])
