"""MATLAB's precedence, applied to a flat list of operands and operators.

The grammar finds the operands, but groups them in its own way: it takes -a^b for (-a)^b, and a^b^c for a^(b^c). In
MATLAB powers and transposes bind tightest, from the left, and then signs. The other operators are in `_LEVELS`.
"""

from collections.abc import Sequence

from exactbisim.readers.matlab.syntax.nodes import Chain, Expression, Unary, Unsupported

_LEVELS = (
    ("||",),
    ("&&",),
    ("|",),
    ("&",),
    ("<", "<=", ">", ">=", "==", "~="),
    (":",),
    ("+", "-", "+/-"),
    ("*", "/", "\\", ".*", "./", ".\\"),
)
_LEVEL = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
_SIGNS = ("+", "-", "~")
_POWERS = ("^", ".^")


def grouped(tokens: Sequence[Expression | str]) -> Expression:
    waiting = list(tokens[::-1])
    tree = _chain(waiting, 0)
    return Unsupported("has an operator that is not read") if waiting else tree


def _take(waiting: list[Expression | str], choices: Sequence[str]) -> str:
    return str(waiting.pop()) if waiting and isinstance(waiting[-1], str) and waiting[-1] in choices else ""


def _chain(waiting: list[Expression | str], least: int) -> Expression:
    tree = _signed(waiting)
    while waiting and isinstance(waiting[-1], str) and (level := _LEVEL.get(waiting[-1], -1)) >= least:
        operators, operands = [], [tree]
        while operator := _take(waiting, _LEVELS[level]):
            operators.append(operator)
            operands.append(_chain(waiting, level + 1))
        tree = Chain(tuple(operators), tuple(operands))
    return tree


def _signed(waiting: list[Expression | str]) -> Expression:
    if sign := _take(waiting, _SIGNS):
        return Unary(sign, _signed(waiting))
    tree, after_sign = _operand(waiting), False
    while operator := _take(waiting, (*_POWERS, "'", ".'")):
        if operator not in _POWERS:
            tree = Unary("'", tree)
            continue
        is_signed = bool(waiting) and isinstance(waiting[-1], str)
        tree = Chain((operator,), (tree, _operand(waiting)))
        if after_sign:
            tree = Unsupported("has a^-b^c without brackets, which MATLAB and Octave may group differently")
        after_sign = is_signed
    return tree


def _operand(waiting: list[Expression | str]) -> Expression:
    """In an exponent a sign belongs to the next operand alone."""
    if sign := _take(waiting, _SIGNS):
        return Unary(sign, _operand(waiting))
    token = waiting.pop() if waiting else ""
    return Unsupported("has an operator that is not read") if isinstance(token, str) else token
