"""Prints the core's functions in C or Fortran.

They may use floats, ints and bools, arithmetic, `if`, `while` and `for` over a range. A name for a
part of the run, as in `y = run.y`, is an abbreviation. A call that changes the run must be a whole
statement or right-hand side, since Fortran does not say which parts of an expression it evaluates.

Consecutive statements on vectors become one loop over the unknowns, which a `mean` may end. A local
vector is a number within that loop, and cannot be used after it.
"""

import ast
import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import IntEnum
from itertools import takewhile
from typing import Any, NamedTuple, get_args

from catalog.solver.core import kernels, stages, state

# Each with its precedence.
OPERATORS = {
    ast.Or: ("or", 1), ast.And: ("and", 1), ast.BitAnd: ("and", 1),
    ast.Lt: ("<", 3), ast.LtE: ("<=", 3), ast.Gt: (">", 3), ast.GtE: (">=", 3),
    ast.Eq: ("==", 3), ast.NotEq: ("!=", 3),
    ast.Add: ("+", 4), ast.Sub: ("-", 4), ast.Mult: ("*", 5), ast.Div: ("/", 5),
    ast.Mod: ("%", 5), ast.Pow: ("**", 6),
}  # fmt: skip
UNARY, ATOM = 2, 7
RECORDS: dict[str, Any] = {name: one for name, one in vars(state).items() if is_dataclass(one)}
# These read the ladder, which a compiled solver holds in constants.
LADDER_KERNELS = ("first_rung", "rung_at")


class Value(NamedTuple):
    """kind: "float", "int", "bool", "Vector", a record's name, or "list of" one of these."""

    text: str
    kind: str
    is_vector: bool = False
    precedence: int = ATOM


def kind_of(annotation: Any) -> str:
    if getattr(annotation, "__origin__", None) is list:
        return "list of " + kind_of(get_args(annotation)[0])
    special = {state.Vector: "Vector", state.PerVariable: "float", None: "None"}
    return special.get(annotation) or str(annotation.__name__)


class Program:
    """The functions that have been asked for with all that they call, and their constants."""

    def __init__(self, language: dict[str, Any], name: str) -> None:
        self.language, self.names = language, {"rk": name, "RK": name.upper()}
        self.functions: dict[str, Function] = {}
        self.constants: dict[str, str] = {}

    def spell(self, what: str, *parts: Any) -> str:
        return str(self.language.get(what, what + "({0})").format(*parts, **self.names))

    def type_of(self, kind: str) -> str:
        return str(self.language["types"].get(kind, self.spell("record", kind.lower())))

    def literal(self, value: Any) -> Value:
        return Value(self.spell(kind := type(value).__name__, value), kind)

    def constant(self, name: str, value: Any) -> Value:
        text, kind, *_ = self.literal(int(value) if isinstance(value, IntEnum) else value)
        symbol = self.spell("constant", name.upper())
        self.constants[symbol] = self.spell("define", symbol, text, self.type_of(kind))
        return Value(symbol, kind)

    def members(self, record: str) -> list[tuple[str, str]]:
        """The declaration and the value 0 of each, but for what only the kernels know."""
        found, example = [], RECORDS[record]()
        for one in fields(example):
            kind, value = kind_of(one.type).removeprefix("list of "), getattr(example, one.name)
            if kind not in ("Any", "Vector"):
                how = ("declare list", len(value)) if isinstance(value, list) else ("declare", 0)
                zero = ".false." if kind == "bool" else "" if kind in RECORDS else "0"
                found.append((self.spell(how[0], self.type_of(kind), one.name, how[1]), zero))
        return found

    def function(self, python: Callable[..., Any]) -> "Function":
        if python.__name__ not in self.functions:
            self.functions[python.__name__] = Function(self, python)
        return self.functions[python.__name__]


class Function:
    """`body` has its statements, and `parameters` and `variables` the kinds of its names."""

    def __init__(self, program: Program, python: Callable[..., Any]) -> None:
        self._program, self._spell, self._globals = program, program.spell, python.__globals__
        self.name, self.doc, self.is_pure = python.__name__, inspect.getdoc(python) or "", True
        self.parameters = {name: kind_of(one) for name, one in python.__annotations__.items()}
        self.result, self.variables = self.parameters.pop("return"), dict[str, str]()
        self._known = {name: Value(name, kind) for name, kind in self.parameters.items()}
        self._source = inspect.getsource(python).splitlines()
        self._before_loop, self._loop, self._numbers = list[str](), list[str](), 0
        definition: Any = ast.parse("\n".join(self._source)).body[0]
        self.body = self._block(definition.body[bool(self.doc) :])

    def _block(self, statements: list[ast.stmt]) -> list[str]:
        lines: list[str] = []
        for node in statements:
            above = (line.strip() for line in reversed(self._source[: node.lineno - 1]))
            remarks = list(takewhile(lambda line: line.startswith("#"), above))[::-1]
            own = [self._spell("comment") + line[1:] for line in remarks]
            if isinstance(node, ast.AugAssign):
                node = ast.Assign([node.target], ast.BinOp(node.target, node.op, node.value))
            if isinstance(node, ast.Assign):
                self._before_loop += own
                after = self._assignment(node.targets[0], node.value)
                lines += [*self._close_loop(), *after] if after else []
            else:
                lines += [*self._close_loop(), *own, *self._statement(node)]
        return ["    " + line for line in lines + self._close_loop()]

    def _close_loop(self) -> list[str]:
        lines, inside = self._before_loop, ["    " + line for line in self._loop]
        lines += [self._spell("elements"), *inside, self._spell("end loop")] if inside else []
        self._known = {name: one for name, one in self._known.items() if not one.is_vector}
        self._before_loop, self._loop, self.is_pure = [], [], self.is_pure and not inside
        return lines

    def _statement(self, node: ast.stmt) -> list[str]:
        spell = self._spell
        match node:
            case ast.If(test, body, otherwise):
                lines = [spell("if", self._value(test).text), *self._block(body)]
                lines += [spell("else"), *self._block(otherwise)] if otherwise else []
                return [*lines, spell("end if")]
            case ast.While(test, body):
                head = spell("while", self._value(test).text)
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), bounds), body):
                limits = ["0", *(self._value(bound).text for bound in bounds)][-2:]
                head = spell("for", self._variable(name, "int").text, *limits)
            case ast.Return(ast.expr() as value):
                return [spell("return value", self._as(self.result, self._whole(value)).text)]
            case ast.Return() | ast.Break():
                return [spell(type(node).__name__.lower())]
            case ast.Expr(ast.Call(ast.Name("review_shape"))):
                return []
            case ast.Expr(call):
                text, kind, *_ = self._whole(call)
                # Fortran cannot call a function without using its result.
                if kind != "None" and "discarded" in spell("discard", ""):
                    self._variable("discarded", kind)
                return [spell("call" if kind == "None" else "discard", text)]
            case _:
                raise self._refusal(node)
        return [head, *self._block(body), spell("end loop")]

    def _assignment(self, target: ast.expr, source: ast.expr) -> list[str]:
        """What must follow the present loop. Statements on vectors join that loop instead."""
        targets = target.elts if isinstance(target, ast.Tuple) else [target]
        match source:
            case ast.Call(ast.Name("mean" | "means"), [_, *parts]):
                return self._means(targets, parts)
            case ast.Tuple([ast.Subscript(slice=a), ast.Subscript(slice=b)]):
                places = f"run, {self._value(a).text}, {self._value(b).text}"
                return [self._spell("call", self._spell("function", "swap", places))]
        value = self._whole(source)
        if isinstance(target, ast.Name):
            if isinstance(source, ast.Attribute) and value.kind not in ("float", "int", "bool"):
                self._known[target.id] = value
                return []
            place = self._variable(target.id, value.kind, value.is_vector)
        else:
            place, self.is_pure = self._value(target), False
        line = self._spell("assign", place.text, self._as(place.kind, value).text)
        self._loop += [line] * place.is_vector
        return [line] * (not place.is_vector)

    def _means(self, targets: list[ast.expr], parts: list[Any]) -> list[str]:
        spell, count = self._spell, self._program.literal(len(parts)).text
        after = [spell("call", spell("function", "to_means", f"run, {count}"))]
        for k, (target, part) in enumerate(zip(targets, parts, strict=True)):
            name = self._variable(ast.unparse(target), "float").text
            term = " * ".join(self._operand(self._value(one), 6) for one in part.args[1:])
            self._before_loop.append(spell("assign", name, "0"))
            self._loop.append(spell("assign", name, f"{name} + {term}"))
            shared = spell("item", spell("run member", "sums"), k)
            after = [spell("assign", shared, name), *after, spell("assign", name, shared)]
        return after

    def _variable(self, name: str, kind: str, is_vector: bool = False) -> Value:
        if name not in self.parameters and self.variables.setdefault(name, kind) != kind:
            raise TypeError(f"In {self.name}, {name} changes its type.")
        self._known[name] = Value(name, kind, is_vector)
        return self._known[name]

    def _whole(self, node: ast.expr) -> Value:
        return self._call(node, is_whole=True) if isinstance(node, ast.Call) else self._value(node)

    def _value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(value):
                return self._program.literal(value)
            case ast.Name(name):
                return self._known.get(name) or self._program.constant(name, self._globals[name])
            case ast.Attribute() | ast.Subscript():
                return self._part(node)
            case ast.UnaryOp(operator, operand):
                inner = self._value(operand)
                text = self._operand(inner, ATOM)
                text = self._spell("not", text) if isinstance(operator, ast.Not) else f"-{text}"
                return inner._replace(text=text, precedence=UNARY)
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                return self._operation(type(operator), [left, right])
            case ast.BoolOp(operator, operands):
                return self._operation(type(operator), operands)
            case ast.IfExp(test, a, b):
                return self._apply("choice", [test, a, b])
            case ast.Call():
                return self._call(node, is_whole=False)
        raise self._refusal(node)

    def _part(self, node: ast.Attribute | ast.Subscript) -> Value:
        if isinstance(node, ast.Subscript):
            whole = self._value(node.value)
            text = self._spell("item", whole.text, self._value(node.slice).text)
            if whole.kind == "list of Vector":
                return Value(self._spell("element", text), "float", is_vector=True)
            return Value(text, whole.kind.removeprefix("list of "))
        if (name := ast.unparse(node.value)) in ("TUNING", "Code"):
            value = getattr(self._globals[name], node.attr)
            return self._program.constant(f"{name}_{node.attr}", value)
        whole = self._value(node.value)
        parts = ("run member",) if whole.kind == "Run" else ("member", whole.text)
        kind = kind_of(RECORDS[whole.kind].__annotations__[node.attr])
        return Value(self._spell(*parts, node.attr), kind)

    def _operation(self, operator: type[ast.AST], nodes: list[ast.expr]) -> Value:
        symbol, precedence = OPERATORS[operator]
        values, kind, is_vector = self._alike(nodes, is_float=symbol in ("/", "**"))
        # Parentheses keep the order of rounding, and set apart "and" from "or".
        texts = [
            self._operand(one, precedence + (k > 0 or precedence in (1, 6)))
            for k, one in enumerate(values)
        ]
        if symbol in ("%", "**"):
            return Value(self._spell(symbol, *texts), kind, is_vector, precedence)
        text = f" {self._program.language.get(symbol, symbol)} ".join(texts)
        return Value(text, kind if precedence > 3 else "bool", is_vector, precedence)

    def _apply(self, name: str, nodes: list[ast.expr]) -> Value:
        """One of the language's own functions. All but the choice work on floats."""
        test = [self._value(nodes[0])] if name == "choice" else []
        values, kind, is_vector = self._alike(nodes[len(test) :], is_float=False)
        values = values if test else [self._as("float", one) for one in values]
        texts = [one.text for one in test + values]
        while name in ("min", "max") and len(texts) > 2:
            texts[:2] = [self._spell(name, *texts[:2])]
        text = self._spell(name, *texts)
        text = self._spell("to int", text) if kind == "int" and not test else text
        return Value(text, kind, is_vector or any(one.is_vector for one in test))

    def _alike(self, nodes: list[ast.expr], is_float: bool) -> tuple[list[Value], str, bool]:
        """Operands of one kind. Beside a vector, a number is computed once, before the loop."""
        values = [self._value(node) for node in nodes]
        kind = "float" if is_float or any(one.kind == "float" for one in values) else values[0].kind
        values = [self._as(kind, one) for one in values]
        is_vector = any(one.is_vector for one in values)
        for k, (node, one) in enumerate(zip(nodes, values, strict=True)):
            if is_vector and not one.is_vector and not isinstance(node, ast.Name | ast.Constant):
                self._numbers += 1
                values[k] = self._variable(f"number{self._numbers}", kind)
                self._before_loop.append(self._spell("assign", values[k].text, one.text))
        return values, kind, is_vector

    def _call(self, node: ast.Call, is_whole: bool) -> Value:
        name, nodes = ast.unparse(node.func), node.args
        if name in ("float", "int"):
            return self._as(name, self._value(nodes[0]))
        python = self._globals.get(name)
        if name in ("where", "maximum") or not inspect.isfunction(python):
            return self._apply({"where": "choice", "maximum": "max"}.get(name, name), nodes)
        is_kernel = inspect.getmodule(python) in (kernels, stages)
        if not (name in LADDER_KERNELS if is_kernel else self._program.function(python).is_pure):
            if not is_whole:
                raise self._refusal(node)
            self.is_pure = False
        *kinds, result = map(kind_of, python.__annotations__.values())
        texts = [self._as(k, self._value(one)).text for k, one in zip(kinds, nodes, strict=True)]
        return Value(
            self._spell("function", name, ", ".join(texts[name in LADDER_KERNELS :])), result
        )

    def _as(self, kind: str, value: Value) -> Value:
        if (value.kind, kind) == ("int", "float"):
            return Value(self._spell("to float", value.text), kind)
        if value.kind != kind:
            raise TypeError(f"In {self.name}, {value.text} is no {kind}.")
        return value

    @staticmethod
    def _operand(value: Value, precedence: int) -> str:
        return value.text if value.precedence >= precedence else f"({value.text})"

    def _refusal(self, node: ast.AST) -> TypeError:
        return TypeError(f"In {self.name}, `{ast.unparse(node)}` cannot be printed.")
