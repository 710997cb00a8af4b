"""The Coq sources in theories/, joined into one text in which each file is a module."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

REQUIRE = re.compile(r"^From (Coq|Exactbisim) Require (Export|Import) ([\w ]+)\.$", re.MULTILINE)
# Later versions have new spellings for `From Coq` and for abbreviations, which 8.16 does not take.
# Each version ignores the names that it does not know.
SILENCED = "unknown-warning abstract-large-number deprecated-from-Coq notation-for-abbreviation"
QUIET = f'Set Warnings "-{",-".join(SILENCED.split())}".\n'
NO_CACHES = "Unset Lia Cache. Unset Nia Cache. Unset Nra Cache.\n"


@cache
def theory(name: str) -> str:
    return (files(__package__) / "theories" / f"{name}.v").read_text(encoding="utf-8")


def _required(name: str, origin: str) -> list[str]:
    return [module for found in REQUIRE.finditer(theory(name)) if found[1] == origin for module in found[3].split()]


def with_dependencies(names: Iterable[str]) -> list[str]:
    """These theories and all that they need, each after what it needs."""
    ordered = (found for name in names for found in [*with_dependencies(_required(name, "Exactbisim")), name])
    return list(dict.fromkeys(ordered))


def standard_library(names: Iterable[str]) -> str:
    """The lines that load what the theories need of Coq's own library, which may not stand inside a module."""
    needed = dict.fromkeys(module for name in names for module in _required(name, "Coq"))
    return f"{QUIET}From Coq Require {' '.join(needed)} String.\n{NO_CACHES}"


def modules(names: Iterable[str]) -> str:
    imported = r"\2 \3."
    return "\n".join(f"Module {name}.\n\n{REQUIRE.sub(imported, theory(name))}\nEnd {name}.\n" for name in names)
