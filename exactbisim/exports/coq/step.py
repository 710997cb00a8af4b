"""One step of the exported proof: a call of Coq's checker, and the theorem that carries its answer on."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Step:
    """`check` must give `Accepted`, which the lemma `{name}_accepted` then says.

    `sound` is a term in which `{}` stands for what the steps before have shown. `seconds` is a guess at Coq's time.
    """

    name: str
    theories: list[str]
    data: list[str] = field(default_factory=list)
    check: str = ""
    sound: str = "{}"
    seconds: float = 0
