"""What a model may have beside A and B that makes it another plant, and how to write that as states or inputs."""

import re

DELAY = 'a delay has to be written as states: see "An input delay" in docs/recipes.md'
OFFSET = 'a constant offset has to be written as an input: see "A constant offset" in docs/recipes.md'
DISTURBANCE = 'a disturbance has to be written as a tolerance on the inputs: see "A disturbance" in docs/recipes.md'
DESCRIPTOR = "for a descriptor system Eẋ = Ax + Bu, give E\\A and E\\B as A and B"
UNKNOWN = "remove it if it leaves the state alone, or else write it as states or inputs: see docs/recipes.md"

_DELAY = re.compile(r"(?i)(?!output).*(delay|dead_?time).*")  # a delay of the output never reaches the state
_OFFSET = re.compile(r"[cfK]|(?i:(state_?)?(offsets?|affine|bias|drift|const(ant)?)(_?(term|vec(tor)?))?)")


def of_field(name: str, shape: tuple[int, ...] | None, states: int) -> str | None:
    """What a field that is not zero may attach to the A beside it. A plain struct or object holds much else too.

    `shape` is None if it is not known. The letters are those of CORA, the Multi-Parametric Toolbox and TuLiP.
    """
    if _DELAY.fullmatch(name):
        return DELAY
    if not _OFFSET.fullmatch(name):
        return None
    if len(name) == 1:  # with one state it is as likely a parameter, and as a row an output or a gain
        return OFFSET if states > 1 and shape in ((states, 1), (states,)) else None
    return OFFSET
