#!/usr/bin/env python3
"""Compares `check --portable` with Beluga on random total functions, and fails if a refused call has no warning.

Usage: recursion.py BINARY BELUGA SEED COUNT
"""
import collections
import json
import os
import pathlib
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

PREAMBLE = (pathlib.Path(__file__).parent / "preamble.bel").read_text(encoding="utf-8") + r"""
LF bin : type = | e : bin | o : bin -> bin -> bin;
LF ex : nat -> type = | unit : ex N | ap : ex (s N) -> ex N -> ex N | abs : (ex N -> ex N) -> ex (s N);
schema typed = some [n : nat] ex n;
inductive Tree : ctype = | Leaf : Tree | Node : Tree -> ([ |- nat] -> Tree) -> Tree | Both : Tree * Tree -> Tree;
inductive Rank : [ |- nat] -> ctype =
| Low : Rank [ |- z]
| High : ({N : [ |- nat]} Rank [ |- N]) -> ({N : [ |- nat]} Rank [ |- s N]) -> Rank [ |- s z];
"""
BOXED = ["nat", "bin", "le", "tm", "ex", "is"]
SORTS = [*BOXED, "nat", "nat", "List", "List", "Count", "Tree", "Rank"]
CONTEXTS = {"tm": ("g", "ctx"), "ex": ("h", "typed"), "is": ("k", "bctx")}
CLOSED = {
    "nat": "[ |- z]", "bin": "[ |- e]", "le": "[ |- le_s le_z]", "tm": r"[_ |- lam \x. x]", "ex": "[_ |- unit]",
    "is": r"[_ |- is_lam \x. \u. u]", "List": "Nil", "Count": "Zero", "Tree": "Leaf", "Rank": "Low",
}
SHOWN = 10

Value = collections.namedtuple("Value", "text sort context", defaults=[""])
Function = collections.namedtuple("Function", "name arguments measure")


class Program:
    """One mutual group. Most are ill-typed or loop, and `check` weeds those out."""

    def __init__(self, rng):
        self.rng, self.names = rng, 0
        self.sorts = rng.sample(SORTS, rng.choice([1, 2, 3]))
        self.functions = [self.function(name) for name in "fg"[: rng.choice([1, 1, 2])]]

    def chance(self, probability):
        return self.rng.random() < probability

    def fresh(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def function(self, name):
        sorts = self.rng.choices(self.sorts, k=self.rng.choice([1, 1, 2, 2, 3]))
        measure = self.rng.sample(range(1, len(sorts) + 1), min(len(sorts), self.rng.choice([1, 1, 1, 2, 2, 3])))
        arguments = [(sort, sort in BOXED and self.chance(0.3)) for sort in sorts]
        return Function(name, arguments, sorted(measure) if self.chance(0.7) else measure)

    def type(self, sort, context, index):
        if sort in ("Count", "Rank"):
            return f"{sort} [ |- {index()}]"
        indices = {"le": f" {index()} {index()}", "ex": f" {index()}[]", "is": f" {self.fresh('T')}"}
        return f"[{context} |- {sort}{indices.get(sort, '')}]" if sort in BOXED else sort

    def split(self, value):
        """A pattern, the values that it exposes, and the other patterns."""
        a, b, x, y = self.fresh("A"), self.fresh("B"), self.fresh("x"), self.fresh("y")
        sort, context = value.sort, value.context

        def box(term, own=sort):
            return Value(f"[{context} |- {term}]", own, context)

        if sort == "nat" and self.chance(0.2):
            return f"[ |- s (s {a})]", [box(f"s {a}"), box(a)], ["[ |- z]", "[ |- s z]"]
        if sort == "nat":
            return f"[ |- s {a}]", [box(a)], ["[ |- z]"]
        if sort == "bin":
            return f"[ |- o {a} {b}]", [box(a), box(b)], ["[ |- e]"]
        if sort == "le":
            return f"[ |- le_s {a}]", [box(a)], ["[ |- le_z]"]
        if sort == "is":
            pair, binder = box(f"is_app {a} {b}").text, box(rf"is_lam \{x}. \{y}. {b}").text
            variables = [box(f"#{self.fresh('p')}.2[..]").text]
            if self.chance(0.5):
                return pair, [box(a), box(b)], [binder.replace(b, self.fresh("C")), *variables]
            inner = f"{context}, b : block (x : tm, u : is x)"
            others = [box("is_app _ _").text, *variables]
            return binder, [Value(f"[{inner} |- {b}[.., b.1, b.2]]", sort, inner)], others
        if sort in ("tm", "ex"):
            application, abstraction, domain = ("app", "lam", "tm") if sort == "tm" else ("ap", "abs", "ex _")
            pair, binder = box(f"{application} {a} {b}").text, box(rf"{abstraction} \{x}. {self.fresh('C')}").text
            bound = [entry.split(":")[0] for entry in context.split(",")[1:]]
            leaves = [box(name).text for name in [f"#{self.fresh('p')}[..]", *bound, *["unit"] * (sort == "ex")]]
            if self.chance(0.5):
                return pair, [box(a), box(b)], [binder, *leaves]
            inner, c = f"{context}, {x} : {domain}", self.fresh("C")
            return box(rf"{abstraction} \{x}. {c}").text, [Value(f"[{inner} |- {c}]", sort, inner)], [pair, *leaves]
        if sort == "List":
            head = self.rng.choice([x, "_", f"[ |- {a}]"])
            return f"(Cons {head} {y})", [Value(head, "nat")] * (head != "_") + [Value(y, sort)], ["Nil"]
        if sort == "Count":
            return f"(Next {x})", [Value(x, sort)], ["Zero"]
        if sort == "Rank":
            return f"(High {x} {y})", [Value(f"({name} [ |- z])", sort) for name in (x, y)], ["Low"]
        if self.chance(0.3):
            return f"(Both ({x}, {y}))", [Value(x, sort), Value(y, sort)], ["Leaf", "(Node _ _)"]
        return f"(Node {x} {y})", [Value(x, sort), Value(f"({y} [ |- z])", sort)], ["Leaf", "(Both _)"]

    def call(self, scope):
        def argument(sort, is_meta):
            own = [it.text for it in scope if it.sort == sort and (not is_meta or it.text.startswith("["))]
            if own and not is_meta and self.chance(0.03):
                return f"(let {self.fresh('v')} = Nil in {self.rng.choice(own)})"
            if own and self.chance(0.85):
                return own[-1] if self.chance(0.55) else self.rng.choice(own)
            return "_" if is_meta and self.chance(0.5) else CLOSED[sort]

        callee = self.rng.choice(self.functions)
        return " ".join([callee.name, *(argument(*it) for it in callee.arguments)])

    def body(self, scope, depth):
        if depth == 0:
            return self.call(scope)
        value = self.rng.choice(scope) if self.chance(0.6) else scope[-1]
        subject, name = value.text, self.fresh("v")
        renamed = [value._replace(text=name)]
        forms = ["case"] * 14 + "let unbox typed rename tuple pair triple alias call fn fun".split()
        form = self.rng.choice(forms)
        if form == "let":
            start, new = f"let {name} = {subject} in", renamed
        elif form == "unbox" and value.sort in BOXED:
            pattern = f"[{value.context} |- {self.fresh('A')}]"
            start, new = f"let {pattern} = {subject} in", [value._replace(text=pattern)]
        elif form == "typed" and not subject.startswith("["):
            ty = self.type(value.sort, value.context, lambda: self.fresh("K"))
            start, new = f"let ({name} : {ty}) = {subject} in", renamed
        elif form == "rename" and not subject.startswith("["):
            start, new = f"case {subject} of {name} =>", renamed
        elif form in ("pair", "triple"):
            count = 1 if form == "pair" else 2
            start, new = f"let ({name}{', _' * count}) = ({subject}{', Nil' * count}) in", renamed
        elif form == "alias" and subject.startswith("("):
            start, new = f"let {name} = {subject[1:].split()[0]} in", [value._replace(text=f"({name} [ |- z])")]
        elif form == "call":
            start, new = f"let {name} = {self.call(scope)} in", [Value(name, "List")]
        elif form in ("fn", "fun"):
            return f"apply ({form} {name} => {self.body(scope + [Value(name, 'List')], depth - 1)})"
        else:
            pattern, new, others = self.split(value)
            wrap = "({}, {})" if form == "tuple" else "{}"
            cases = "".join(f"{wrap.format(other, '_')} => Nil | " for other in others)
            start = f"case {wrap.format(subject, 'Nil')} of {cases}{wrap.format(pattern, '_')} =>"
        return f"{start} {self.body(scope + new, depth - 1)}"

    def declaration(self, function):
        sorts, binders, scope, indices = {sort for sort, _ in function.arguments}, "", [], ["I"]
        ty = "".join(f"({name} : {schema}) " for sort, (name, schema) in CONTEXTS.items() if sort in sorts)
        for sort, is_meta in function.arguments:
            context = CONTEXTS.get(sort, [""])[0]
            own = self.type(sort, context, lambda: indices[-1] if self.chance(0.4) else self.fresh("I"))
            name = self.fresh("M" if is_meta else "a")
            ty += f"{{{name} : {own}}} " if is_meta else f"{own} -> "
            indices += [name] * (is_meta and sort == "nat")
            binders += f"{'mlam' if is_meta else 'fun' if self.chance(0.05) else 'fn'} {name} => "
            scope.append(Value(f"[{context and '_'} |- {name}]" if is_meta else name, sort, context))
        is_recursive = function.name == "f" or self.chance(0.6)
        body = self.body(scope, self.rng.choice([1, 1, 2, 2, 3, 3, 4])) if is_recursive else "Nil"
        return f"rec {function.name} : {ty}List = / total {{{' '.join(map(str, function.measure))}}} / {binders}{body}"

    def text(self):
        group = " and ".join(map(self.declaration, self.functions)) + ";"
        return "rec apply : (List -> List) -> List = / total / fn k => k Nil; " * ("apply" in group) + group


def diagnostics(binary, folder):
    """Those of each file, by its name."""
    command = [binary, "check", "--standalone", "--portable", "--format", "json", "."]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    if done.returncode not in (0, 1):
        sys.exit(done.stderr.decode())
    found = collections.defaultdict(list)
    for diagnostic in map(json.loads, done.stdout.splitlines()):
        found[os.path.basename(diagnostic["file"])].append(diagnostic)
    return found


def outcome(beluga, folder, name, found):
    done = subprocess.run([beluga, "+test", name], cwd=folder, capture_output=True)
    has_warning = any(it["code"].startswith("portable/") for it in found)
    if done.returncode == 0:
        return "accepted, with a warning" if has_warning else "accepted"
    if has_warning:
        return "refused, with a warning"
    said = done.stdout + done.stderr
    return "refused for a call, silently" if b"Recursive call" in said else "refused otherwise, silently"


def main():
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    binary, beluga = map(os.path.abspath, sys.argv[1:3])
    rng, outcomes = random.Random(int(sys.argv[3])), collections.defaultdict(list)
    texts = sorted({Program(rng).text() for _ in range(int(sys.argv[4]))})
    for start in range(0, len(texts), 400):
        files = {f"{number}.bel": text for number, text in enumerate(texts[start : start + 400])}
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
            for name, text in files.items():
                pathlib.Path(folder, name).write_text(f"{PREAMBLE}{text}\n", encoding="utf-8")
            found = diagnostics(binary, folder)
            valid = [name for name in files if all(it["severity"] != "error" for it in found[name])]
            for name, own in zip(valid, pool.map(lambda name: outcome(beluga, folder, name, found[name]), valid)):
                outcomes[own].append(files[name])
    for own, programs in sorted(outcomes.items()):
        print(f"{len(programs)} {own}")
        if own not in ("accepted", "refused, with a warning"):
            print(*(f"    {text}" for text in sorted(programs, key=len)[:SHOWN]), sep="\n")
    sys.exit(bool(outcomes["refused for a call, silently"]))


if __name__ == "__main__":
    main()
