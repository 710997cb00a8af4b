"""Seeded random scripts in the part of MATLAB that the reader works out. Each uses a, and ends by setting M.

Expressions are glued together with few brackets and uneven spaces, so that what they mean is left to precedence.
"""

import random

NUMBERS = ["1", "2", "3", "4", "7", "0.5", ".25", "1.5", "2.", "1e1", "3E-1", "1d-1", "0.1", "12"]
COMMENTS = ["", "", "", " % it's [1 2", " # ...", "\n%{\nM = 0;\n  %{\n%}\nb = 0;\n%}", "\n", " % 'a"]


class Writer:
    def __init__(self, seed):
        self.draw = random.Random(seed)
        self.shapes = {"a": (1, 1)}
        self.counters = []

    def pick(self, *choices):
        choice = self.draw.choice(choices)
        return choice() if callable(choice) else choice

    def spaced(self, *operators):
        return self.pick("{}", "{}", " {} ", "{} ", " {} ...\n ").format(self.pick(*operators))

    def variable(self, shape):
        names = [name for name, its in self.shapes.items() if its == shape]
        return self.pick(*names) if names else None

    def atom(self, depth):
        if depth <= 0:
            return self.pick(self.pick(*NUMBERS), self.variable((1, 1)), self.pick("a", *self.counters))
        scalar, size = lambda: self.scalar(depth - 1), self.draw.randint(2, 3)
        return self.pick(
            *[lambda: self.atom(0)] * 6,
            lambda: f"({scalar()})",
            lambda: f"{self.pick('sin', 'cos', 'abs', 'atan', 'tanh', 'cosd', 'floor', 'round', 'sign')}({scalar()})",
            lambda: f"{self.pick('max', 'min', 'mod', 'rem', 'atan2')}({scalar()}, {self.pick('2', '-3', '0.75')})",
            lambda: f"{self.pick('det', 'trace', 'numel', 'length')}({self.matrix(size, size, depth - 1)})",
            lambda: f"{self.pick('sum', 'prod', 'max', 'mean', 'norm')}({self.matrix(1, size, depth - 1)})",
            lambda: f"({scalar()}{self.spaced('<', '>=', '==', '~=', '&', '|')}{scalar()})",
            lambda: self.element(),
            "pi",
        )

    def element(self):
        name, (rows, columns) = self.pick(*self.shapes.items())
        at = self.pick("end", self.draw.randint(1, rows * columns), f"{self.draw.randint(1, rows)}, end", "end,1")
        return f"{name}({at})"

    def factor(self, depth):
        power = self.pick(*[""] * 6, "^2", ".^2", "^-1", "^2^2", "'", " ^ 3", "^(-2)", "^2'")
        return self.pick("", "", "", "", "-", "+") + self.atom(depth) + power

    def scalar(self, depth):
        text = self.factor(depth)
        for _ in range(self.pick(0, 0, 1, 1, 2)):
            operator, factor = self.spaced("+", "-", "*", "/", "\\", ".*", "./"), self.factor(depth)
            text += operator + (" " if operator[-1] == factor[0] else "") + factor  # ++ is an operator in Octave
        return text

    def literal(self, rows, columns, depth):
        between = self.pick(" ", ", ", ",", "  ", " ...\n ")
        lines = [between.join(self.scalar(depth - 2) for _ in range(columns)) for _ in range(rows)]
        return f"[{self.pick('', ' ')}{self.pick(';', '; ', chr(10), '; % a row' + chr(10)).join(lines)}]"

    def matrix(self, rows, columns, depth):
        """An expression of that shape which is safe as an operand."""
        if (rows, columns) == (1, 1):
            return f"({self.scalar(depth - 1)})"
        if depth <= 0:
            plain = [f"{name}({rows}, {columns})" for name in ("eye", "ones", "zeros")]
            literal = self.literal(rows, columns, 0)
            return self.pick(self.variable((rows, columns)) or literal, literal, literal, self.pick(*plain))

        def part(r=rows, c=columns):
            return self.matrix(r, c, depth - 1)

        def regular(size):
            return f"({part(size, size)} + 31*eye({size}))"

        inner, top, left = self.draw.randint(1, 3), self.draw.randint(1, rows), self.draw.randint(1, columns)
        ways = [
            lambda: self.literal(rows, columns, depth),
            lambda: (
                f"({self.pick('', '-')}{part()}{self.spaced('+', '-', '.*')}{part()}{self.spaced('+', '-')}{part()})"
            ),
            lambda: f"({self.factor(0)}{self.spaced('*', '+', '-', chr(92))}{part()}{self.pick('', '/a', '.^2')})",
            lambda: f"({part(rows, inner)}*{part(inner, columns)})",
            lambda: f"({part(rows, 1)}{self.spaced('+', '.*')}{part(1, columns)})",
            lambda: part(columns, rows) + self.pick("'", ".'"),
            lambda: f"({self.pick('', '-')}{regular(rows)}\\{part()})",
            lambda: f"({part()}/{regular(columns)})",
            lambda: f"({self.pick('1', '2.5', 'a')}./({part()}.^2 + 1))",
            lambda: (
                f"reshape({self.pick(part(columns, rows), f'1:{rows * columns}')}, {rows}, {self.pick('[]', columns)})"
            ),
            lambda: f"{self.pick('fliplr', 'flipud', 'flip', 'triu', 'tril', 'abs', 'full')}({part()})",
            lambda: f"{self.pick('triu', 'tril', 'circshift')}({part()}, {self.pick(1, -1)})",
            lambda: self.pick(f"repmat({part(1, columns)}, {rows}, 1)", f"kron({part(rows, 1)}, {part(1, columns)})"),
            lambda: f"full(sparse([1 {rows} 1], [1 {columns} 1], {part(1, 3)}, {rows}, {columns}))",
        ]
        if top < rows:
            ways += [lambda: f"[{part(top)}; {part(rows - top)}]"] * 2
        if left < columns:
            ways += [lambda: f"[{part(rows, left)}{self.pick(' ', ', ', ' -')}{part(rows, columns - left)}]"] * 2
        if top < rows and left < columns:
            ways += [lambda: f"blkdiag({part(top, left)}, {part(rows - top, columns - left)})"]
        if rows == columns:
            ways += [
                lambda: self.pick(f"inv({regular(rows)})", f"({regular(rows)}^{self.pick(2, -1, 0, 3)})"),
                lambda: self.pick(f"diag({part(1)})", f"diag({part(rows - 1, 1)}, {self.pick(1, -1)})"),
                lambda: f"toeplitz({part(1)})",
                lambda: f"full(spdiags({part(rows, 3)}, -1:1, {rows}, {rows}))",
            ]
        if rows == 1:
            ways += [
                lambda: self.pick(f"(2:{columns + 2} -1)", f"({columns}:-1:1)", f"(0:0.1:{(columns - 1) / 10})"),
                lambda: f"linspace({self.scalar(0)}, {self.scalar(0)}, {columns})",
                lambda: f"sum({part(2)})",
            ]
        return self.pick(*ways)

    def change(self):
        """A statement that keeps every shape, and so may stand in a branch or a loop."""
        name, (rows, columns) = self.pick(*[item for item in self.shapes.items() if item[0] != "a"])
        row, column = self.draw.randint(1, rows), self.draw.randint(1, columns)
        return self.pick(
            lambda: f"{name} = {self.matrix(rows, columns, 1)};",
            lambda: f"{name}({row}, {column}) = {self.scalar(1)};",
            lambda: f"{name}({row}, :) = {self.matrix(1, columns, 1)};",
            lambda: f"{name}(:, end) = {self.matrix(1, rows, 0)};",
            lambda: f"{name}(1:{row}, {column}:end) = {self.scalar(0)};",
            lambda: f"{name}({name} > 1) = {self.scalar(0)};",
            lambda: f"{name} = {name}(end:-1:1, [{column}:end 1:{column - 1}]);",
            lambda: f"{name}(:) = {name}(end:-1:1);",
            lambda: f"old = {name}; {name}(1) = 5; {name}(end) = old(1);",
        )

    def control(self, depth):
        def body():
            return self.pick("\n", " ").join(self.control(depth - 1) for _ in range(self.draw.randint(1, 2)))

        def condition():
            comparison = self.scalar(0) + self.spaced("<", ">", "==", "~=", "<=") + self.scalar(0)
            return comparison + self.pick("", "", f" && ~{self.atom(0)}", f" || {self.atom(0)} > 2")

        def loop():
            self.counters.append(k := f"k{depth}")
            head = self.pick(f"for {k} = 1:3", f"for {k}=[2 -1]", f"for ({k} = 4:-2:1)", f"{k} = 0; while {k} < 2")
            count = f"{k} = {k} + 1;" if "while" in head else ""
            jump = self.pick("", "", f"if {condition()}, {self.pick('break', 'continue')}; end")
            text = f"{head}\n{count} {body()}\n{jump}\n{self.change()}\nend;"
            self.counters.pop()
            return text

        if depth <= 0:
            return self.change()
        return self.pick(
            self.change,
            loop,
            lambda: f"if {condition()}\n{body()}\nelseif {condition()}, {body()} else {body()} end;",
            lambda: (
                f"switch {self.pick(1, 2, 'a')}\ncase 1\n{body()}\ncase {{2, 4}}\n{body()}\notherwise\n{body()}\nend;"
            ),
        )

    def definition(self):
        name = self.pick("b", "C", "i", "e", "p.m", "p.K", "N", "gamma")
        rows, columns = self.pick((1, 1), (self.draw.randint(1, 3), self.draw.randint(1, 3)))
        text = f"{name} = {self.scalar(2) if rows == columns == 1 else self.matrix(rows, columns, 2)};"
        grown = self.pick(*[None] * 5, "row", "column", "cut")
        if grown == "row":
            text, rows = f"{text} {name}(end+1, :) = 1:{columns};", rows + 1
        elif grown == "column":
            text, columns = f"{text} {name}(1, {columns + 2}) = a;", columns + 2
        elif grown == "cut" and rows > 1:
            text, rows = f"{text} {name}(1, :) = [];", rows - 1
        self.shapes[name] = (rows, columns)
        return text


def script(seed):
    """The script without its first line, which sets a."""
    writer = Writer(seed)
    lines = [writer.definition()]
    lines += [writer.pick(writer.definition, lambda: writer.control(2)) for _ in range(writer.draw.randint(0, 3))]
    lines.append(f"M = [{'; '.join(f'{name}(:)' for name in writer.shapes)}]';")
    return "".join(f"{line}{writer.pick(*COMMENTS)}\n" for line in lines)
