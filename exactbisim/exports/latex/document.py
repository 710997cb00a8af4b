"""The fragment: a proposition, its proof, the transitions and the hash. And the document around it."""

import re
import unicodedata

from exactbisim.certificate.types import Bisimulation, Certificate, Connectedness
from exactbisim.exports.latex import cells, links, plant, polyhedra
from exactbisim.exports.latex.expressions import Typesetter
from exactbisim.exports.latex.markup import HATA, PAPER
from exactbisim.exports.latex.symbols import clear_of
from exactbisim.exports.source import ExportSource

PACKAGES = r"\usepackage{amsmath,amssymb,graphicx}"
# But for the numbered proposition, all of this is local to the fragment's group, so a paper may \input several.
MACROS = r"""\begingroup
\emergencystretch=\linewidth
\ifdefined\proposition\else\newtheorem{proposition}{Proposition}\fi
\ifdefined\proof\else
  \newenvironment{proof}{\par\noindent\emph{Proof.}\ \ignorespaces}{\unskip\nobreak\hfill$\square$\par\medskip}\fi
% A display that can break across lines, an indented line, a gap, and a box that shrinks if it is too wide.
\def\ebline#1{\begin{list}{}{\leftmargin=0pt \topsep=5pt \partopsep=0pt}%
  \item\centering\lineskip=5pt \lineskiplimit=3pt #1\end{list}}
\def\ebitem#1{\begin{list}{}{\leftmargin=3em \itemindent=-1.5em \topsep=2pt \partopsep=0pt}%
  \item\raggedright#1\end{list}}
\def\ebgap{\hskip 1em\relax}
\def\ebfit#1{{\sbox0{#1}\ifdim\wd0>.97\linewidth\resizebox{.97\linewidth}{!}{\usebox0}\else\usebox0\fi}}"""


USAGE = f"""% To \\input in a document that has {PACKAGES}
% The BibTeX for what it cites is at the end."""
TITLE = "Finite Uniform Bisimulations for Linear Systems with Finite Input Alphabets"
REFERENCES = {  # for BibTeX, and as an item of a bibliography
    PAPER: (
        f"""@misc{{{PAPER},
  author = {{Fan, Donglei and Tarraf, Danielle C.}},
  title = {{{TITLE}}},
  howpublished = {{arXiv:1510.04209 [math.OC]}},
  year = {{2015}}
}}""",
        rf"Donglei Fan and Danielle~C. Tarraf, \emph{{{TITLE}}}, arXiv:1510.04209 [math.OC], 2015.",
    ),
    HATA: (
        f"""@article{{{HATA},
  author = {{Hata, Masayoshi}},
  title = {{On the structure of self-similar sets}},
  journal = {{Japan Journal of Applied Mathematics}},
  volume = {{2}},
  pages = {{381--414}},
  year = {{1985}}
}}""",
        r"Masayoshi Hata, \emph{On the structure of self-similar sets}, Japan J. Appl. Math.~2 (1985), 381--414.",
    ),
}
PREAMBLE = rf"""\documentclass{{article}}
\usepackage[a4paper,margin=25mm]{{geometry}}
{PACKAGES}
\begin{{document}}"""


def _document(fragment: list[str], cited: list[str]) -> list[str]:
    """The citations get their numbers at once, so that one run of LaTeX is enough."""
    numbers = [rf"\expandafter\providecommand\csname b@{key}\endcsname{{{i}}}%" for i, key in enumerate(cited, 1)]
    items = [rf"\bibitem{{{key}}} {REFERENCES[key][1]}" for key in cited]
    ending = [r"\begin{thebibliography}{1}", *items, r"\end{thebibliography}", r"\end{document}"]
    return [PREAMBLE, *numbers, *fragment, *ending]


def _label(title: str, sha256: str) -> list[str]:
    """After the system's name; or after the hash, if it has none or an earlier fragment of the paper had the same."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    name, by_hash = "-".join(re.findall("[a-z0-9]+", plain.lower()))[:40], rf"\label{{prop:{sha256[:8]}}}"
    if not name:
        return [by_hash + "%"]
    used = rf"\csname eb:{name}\endcsname"
    return [
        rf"\expandafter\ifx{used}\relax\label{{prop:{name}}}\expandafter\gdef{used}{{}}%",
        rf"\else{by_hash}\fi",
    ]


def digest_line(sha256: str) -> str:
    digest = r"\allowbreak ".join(sha256[i : i + 8] for i in range(0, 64, 8))
    return rf"\ebline{{\small\texttt{{{digest}}}}}"


def _provenance(source: ExportSource, body: str) -> list[str]:
    certificate = source.certificate
    lines = [
        r"\medskip\noindent\textbf{Certificate.} The checker of \texttt{exactbisim} confirmed every case of this proof",
        f"in exact arithmetic{', the sampling included' * bool(certificate.continuous)}.",
    ]
    is_enclosed = certificate.plant.radius or (certificate.continuous and certificate.continuous.dt_radius)
    if certificate.source is not None and is_enclosed:
        lines += [
            "That the certificate's numbers stand for the system as it is written above was confirmed separately,",
            "and rests on the interval library Arb.",
        ]
    return [
        *lines,
        "Bounds are rounded outward, so each inequality is true as printed.",
        *([r"A number after $\approx$ stands for the exact one in the certificate."] if r"\approx" in body else []),
        *(["A name in typewriter type is a key of the certificate."] if r"\texttt" in body else []),
        "The SHA-256 of the certificate's file is",
        digest_line(source.sha256),
    ]


def _parts(certificate: Certificate) -> tuple[list[str], list[str], list[str]]:
    """The claim, its proof and the transitions."""
    claim = certificate.claim
    if isinstance(claim, Bisimulation):
        return cells.statement(claim), cells.proof(certificate, claim), cells.transitions(certificate, claim)
    if isinstance(claim, Connectedness):
        return links.statement(certificate, claim), links.proof(certificate, claim), []
    proof = polyhedra.proof(certificate, claim)
    return polyhedra.statement(claim), proof, polyhedra.transitions(certificate, claim)


def fragment(
    title: str, sha256: str, paragraphs: tuple[list[str], list[str], list[str]], typeset: Typesetter, standalone: bool
) -> list[str]:
    """The lines of a file, from those of the proposition, of its proof, and of what follows."""
    statement, proof, after = paragraphs
    body = [r"\begin{proposition}", *_label(title, sha256), *statement, r"\end{proposition}", ""]
    text = "\n".join([*body, r"\begin{proof}", "\n".join(proof).strip(), r"\end{proof}", "", *after])
    cited = [key for key in REFERENCES if key == PAPER or rf"\cite{{{key}}}" in text]
    bibtex = [r"\iffalse Copy this into your .bib file.", *(REFERENCES[key][0] for key in cited), r"\fi"]
    lines = [MACROS, "", clear_of(text, typeset.taken), r"\par\endgroup", *bibtex]
    return _document(lines, cited) if standalone else [USAGE, *lines]


def latex(source: ExportSource, standalone: bool = False) -> str:
    certificate, typeset = source.certificate, plant.typesetter_of(source.certificate)
    claim, proof, transitions = _parts(certificate)
    statement = [*plant.proposition(certificate, typeset), "", *claim, *plant.drift(certificate)]
    after = [r"\noindent\textbf{Transitions.}", *transitions, ""] if transitions else []
    after += _provenance(source, "".join([*statement, *proof, *after]))
    lines = fragment(certificate.name, source.sha256, (statement, proof, after), typeset, standalone)
    return "\n".join([f"% Written by exactbisim from the certificate with SHA-256 {source.sha256}", *lines, ""])
