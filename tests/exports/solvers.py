"""Two solvers, and edits of a query."""

import re

import pytest
from exports.exported import source

from exactbisim.exports.smt.query import smt2

z3, cvc5 = pytest.importorskip("z3"), pytest.importorskip("cvc5")


def query(certificate):
    return smt2(source(certificate)).text


def by_z3(script):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), script).strip()


def by_cvc5(script):
    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "export")
    answers = []
    while not (command := parser.nextCommand()).isNull():
        answers.append(command.invoke(solver, parser.getSymbolManager()))
    return "".join(answers).strip()


both = pytest.mark.parametrize("solve", [by_z3, by_cvc5])


def with_radius(script, radius):
    edited, count = re.subn(r"(?m)^\(define-fun radius .*", f"(define-fun radius () Real {radius})", script)
    assert count == 1
    return edited


def asking(script, question):
    return re.sub(r"(?s)\(assert \(or[^()]* escape\)\).*", f"(assert {question})(check-sat)", script)
