"""The LaTeX compiles within the margins, with its labels and its citation."""

import re
import shutil
import subprocess

import pytest
from exports.exported import NAMES, record, source, with_parameters

from exactbisim.exports.latex.document import latex

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "bibtex", "pdftotext"))), reason="LaTeX or pdftotext is not installed"
)


def run(folder, *command):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)


def compiled(folder, tex, expected="Label(s) may have changed"):
    """The log of pdflatex, which must have found nothing else to complain of."""
    (folder / "paper.tex").write_text(tex)
    code = run(folder, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper").returncode
    log = (folder / "paper.log").read_text(errors="replace")
    complaints = re.findall(r"^!.*\n.*|Overfull.*|Missing character.*|.*Warning.*", log, re.M)
    assert [words for words in complaints if expected not in words] == []
    assert code == 0
    return log


def shown(folder):
    return run(folder, "pdftotext", "paper.pdf", "-").stdout


def named(name, certificate="certificate-v1-polyhedra-irregular"):
    changed = record(certificate)
    changed["system"]["name"] = name
    for entry in changed["claim"].get("classes", []):
        entry["name"] = name
    return source(changed)


AWKWARD = [
    "50% of R_1 & #2",
    "".join(map(chr, range(128))),
    r"\input{missing} ^^5cbad $x$ }{ ~ [1]" + "\n\n\\par",
    "Müller–Çelik ångström ß Ø ρ ≤ ½ 温度 😀 \u202e\u0301\ud800\uffff",
    *("".join(map(chr, range(start, start + 190))) for start in (0xA0, 0x150, 0x370, 0x2000, 0x2200)),
    "W" * 5000,
]


ALPHABET = [*"abcdefghijklmnopqrstuvwxyz", *"ABCDEFGHIJKLMNOPQRSTUVWXYZ", *"αβγδεζηθκλμνξρστχψΦΓΨΘΛΞΩ"]
ODD_NAMES = ["_", "__x", "a_", "a1", "a_1", "R_in_max", "温度", "é_2", "Α", "W" * 300]


@pytest.mark.parametrize(
    "preamble",
    [
        r"\documentclass{article}",
        r"\documentclass[twocolumn]{article}\usepackage{amsmath,amsthm}\newtheorem{proposition}{Proposition}",
    ],
    ids=["bare", "two columns with amsthm"],
)
def test_all_fragments_fit_in_one_paper(tmp_path, preamble):
    sources = [*map(source, NAMES), *map(named, AWKWARD), *map(with_parameters, (ALPHABET, ODD_NAMES))]
    fragments = list({given.sha256: latex(given) for given in sources}.values())
    for index, fragment in enumerate(fragments):
        (tmp_path / f"part{index}.tex").write_text(fragment)
    packages = re.search(r"% To \\input in a document that has (.*)", fragments[0])[1]
    inputs = "".join(f"\\input{{part{index}}}\\clearpage\n" for index in range(len(fragments)))
    opening = r"\raggedbottom\bibcite{FanTarraf2015}{1}\bibcite{Hata1985}{2}"
    log = compiled(tmp_path, rf"{preamble}{packages}{opening}\begin{{document}}{inputs}\end{{document}}")
    assert int(re.search(r"\((\d+) pages", log)[1]) >= len(fragments)
    labels = re.findall(r"\\newlabel\{(.*?)\}", (tmp_path / "paper.aux").read_text())
    assert len(set(labels)) == len(labels) == len(fragments)


def test_a_whole_document_shows_the_name_the_hash_and_the_reference(tmp_path):
    given = named("50% of R_1 & #2", "example4-5")
    compiled(tmp_path, latex(given, standalone=True))
    assert re.search(r"50% of R.?1 & #2", shown(tmp_path))  # the default font draws _ as a rule
    assert all(words in shown(tmp_path) for words in (given.sha256, "bisimulation [1]", "[1] Donglei Fan"))


def test_a_paper_refers_to_the_proposition_and_cites_with_the_entry_given(tmp_path):
    fragment = latex(source("room"))
    (tmp_path / "paper.bib").write_text(re.search(r"(?ms)^@.*^\}", fragment)[0])
    body = fragment + r"See Proposition~\ref{prop:heated-room}.\bibliographystyle{plain}\bibliography{paper}"
    tex = rf"\documentclass{{article}}\usepackage{{amsmath,amssymb,graphicx}}\begin{{document}}{body}\end{{document}}"
    compiled(tmp_path, tex, expected="Warning")
    assert "Warning" not in run(tmp_path, "bibtex", "paper").stdout
    compiled(tmp_path, tex, expected="Warning")
    compiled(tmp_path, tex, expected="nothing")
    assert all(words in shown(tmp_path) for words in ("See Proposition 1.", "bisimulation [1]", "arXiv:1510.04209"))
    assert "@misc" not in shown(tmp_path)
