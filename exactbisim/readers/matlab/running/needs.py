"""Which statements some variables depend on, found by going backwards through the script.

Only these get the full budget, and only their loops are run. A statement that is missed here can make a value unknown
but never wrong, because a loop that is not run leaves all that it assigns unknown.
"""

from collections.abc import Iterable

from exactbisim.readers.matlab.running.effects import assigned
from exactbisim.readers.matlab.syntax import nodes
from exactbisim.readers.matlab.syntax.nodes import Block, Statement

_MOST_PASSES = 4


def needed(body: Block, results: Iterable[str]) -> set[Statement]:
    search = _Search(frozenset(results), {name for each in nodes.statements(body) for name in assigned(each)})
    search.block(body, set(search.results))
    return search.needed


def _reads_any_variable(node: nodes.Expression) -> bool:
    """`subs(f)` and `eval(f)` do, for the symbols in f."""
    return isinstance(node, nodes.Index) and nodes.dotted(node.base) in ("subs", "eval") and len(node.arguments) == 1


class _Search:
    """`live` holds the variables whose present values may yet reach a result. The methods change it in place."""

    def __init__(self, results: frozenset[str], variables: set[str]) -> None:
        self.results, self.variables = results, variables
        self.needed: set[Statement] = set()
        self.heads: dict[nodes.Loop, set[str]] = {}  # what is live between the steps of each loop
        self.loops: list[nodes.Loop] = []

    def block(self, body: Block, live: set[str]) -> bool:
        """Whether any of it is needed."""
        found = False
        for statement in reversed(body):
            if self.statement(statement, live):
                self.needed.add(statement)
                found = True
        return found

    def statement(self, statement: Statement, live: set[str]) -> bool:
        match statement:
            case nodes.Assign():
                if not any(nodes.root(target) in live for target in statement.targets):
                    return False
                whole = [target for target in statement.targets if isinstance(target, nodes.Name)]
                live.difference_update(target.name for target in whole)
                live |= nodes.names_in(*(node for node in statement.expressions if node not in whole))
                if any(map(_reads_any_variable, nodes.parts(statement.value))):
                    live |= self.variables
                return True
            case nodes.Loop():
                return self.loop(statement, live)
            case nodes.Included():
                outer, self.results = self.results, frozenset(live)  # where a `return` in it leads
                found = self.block(statement.body, live)
                self.results = outer
                return found
            case nodes.Jump() if statement.word == "return" or not self.loops:
                live |= self.results
                return bool(self.needed)
            case nodes.Jump():
                live |= self.heads[self.loops[-1]]
                return self.loops[-1] in self.needed
        return self.branches(statement, live)

    def branches(self, statement: Statement, live: set[str]) -> bool:
        if not (blocks := statement.blocks):
            return False
        inside = {name for inner in nodes.statements(*blocks) for name in assigned(inner)}
        after, found = live & inside, False  # the other names pass through every block alike
        before = set(after) if isinstance(statement, nodes.Try) else set()
        for block in blocks:
            live |= after
            found |= self.block(block, live)
            before |= live & inside
            live -= inside
        live.update(before, statement.names if found else ())
        return found

    def loop(self, loop: nodes.Loop, live: set[str]) -> bool:
        head = self.heads.setdefault(loop, set())
        head |= live
        self.loops.append(loop)
        for count in range(_MOST_PASSES + 2):
            if count == _MOST_PASSES:  # a long chain of dependencies would take one pass for each link
                head.update(*(statement.names for statement in nodes.statements(loop.body)))
            before, inside = (len(head), len(self.needed)), set(head)
            if self.block(loop.body, inside) or loop.variable in live:
                self.needed.add(loop)
                head |= inside - {loop.variable} | (set() if loop.variable else loop.names)
            if before == (len(head), len(self.needed)):
                break
        self.loops.pop()
        if loop in self.needed:
            live |= head | loop.names
        return loop in self.needed
