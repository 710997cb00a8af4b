"""The checker as one file, for a referee with nothing installed."""

import ast
from graphlib import TopologicalSorter
from importlib.resources import files

HEAD = '''#!/usr/bin/env python3
"""The checker of exactbisim's certificates, versions 1 and 2. It needs Python 3.11 or later, and nothing else.

Usage: python3 -I -S THIS_FILE CERTIFICATE.json
Exit 0: accepted, and the statement proved is printed. Any other exit code: nothing is proved.

A function named rule_x rejects under the rule x. In exactbisim's repository, proofs/ has the lemma for each rule, and
The pages docs/certificate*.md specify the format.
"""
'''
TAIL = 'if __name__ == "__main__":\n    sys.exit(run_checker(sys.argv[1:]))\n'


def standalone_checker() -> str:
    """The checker's modules, each after those that it needs, with their imports gathered at the top."""
    needs: dict[str, list[str]] = {}
    sections: dict[str, str] = {}
    plain: set[str] = set()
    named: dict[str, set[str]] = {}
    for file in sorted(files("exactbisim.checker").iterdir(), key=lambda file: file.name):
        name = file.name.removesuffix(".py")
        if name in (file.name, "__init__"):
            continue
        source = file.read_text(encoding="utf-8")
        tree, needs[name], start = ast.parse(source), [], 0
        for node in tree.body:
            if isinstance(node, ast.Import):
                plain.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level:
                needs[name].append(str(node.module))
            elif isinstance(node, ast.ImportFrom):
                named.setdefault(str(node.module), set()).update(alias.name for alias in node.names)
            else:
                continue
            start = node.end_lineno or start
        title = "".join(f"# {line}".rstrip() + "\n" for line in (ast.get_docstring(tree) or "").split("\n"))
        sections[name] = f"# {'=' * 8} {name} {'=' * 8}\n{title}" + "\n".join(source.split("\n")[start:])
    imports = [f"import {module}\n" for module in sorted(plain)]
    imports += [f"from {module} import {', '.join(sorted(names))}\n" for module, names in sorted(named.items())]
    ordered = [sections[name] for name in TopologicalSorter(needs).static_order()]
    return "\n\n".join([f"{HEAD}\n{''.join(imports)}", *ordered, TAIL])
