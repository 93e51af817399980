"""A calculation sheet's equations as MathML, which browsers set with no script or download."""

import ast
import math
import re

from markupsafe import Markup, escape

from affect.models.rules.sheet import Step, number

_LETTERS = {"sigma": "σ", "lambda": "λ", "pi": "π", "Phi": "Φ", "inf": "∞", "acos": "arccos"}
_SIGNS: dict[type[ast.operator], str] = {ast.Add: "+", ast.Sub: "−"}
_SYMBOL_IN_TEXT = re.compile(r"\b([A-Z]|[df])_([0-9]|c|L)\b")
# Browsers break no line inside MathML, so a longer equation is cut into pieces.
_LONGEST_PIECE = 44
# At full size even inside another fraction, so that its numbers can be read in print.
_FRACTION = '<mfrac displaystyle="true">'


def mathml(equation: str) -> Markup:
    """An equation of the sheet, in one or more ``math`` elements.

    >>> print(mathml("r^2"))
    <math displaystyle="true"><msup><mi>r</mi><mn>2</mn></msup></math>
    """
    pieces = _pieces(ast.parse(equation.replace("^", "**"), mode="eval").body)
    return Markup("".join(f'<math displaystyle="true">{piece}</math>' for piece in pieces))


def with_subscripts(text: str) -> Markup:
    """A sentence in which symbols such as ``L_c`` are set as they are in the equations."""
    return Markup(_SYMBOL_IN_TEXT.sub(r"<i>\1</i><sub>\2</sub>", str(escape(text))))


def error_and_unit(step: Step) -> Markup:
    """The error and the unit that follow a step's value, as HTML."""
    error = "" if math.isnan(step.error) else f"± {step.error:.1e} "
    unit = re.sub(r"\^([\d.]+)", r"<sup>\1</sup>", step.unit.replace("km yr", "km·yr"))
    return Markup(error + unit)


def _pieces(node: ast.expr) -> list[str]:
    if not isinstance(node, ast.BinOp) or len(ast.unparse(node)) <= _LONGEST_PIECE:
        return [_set(node)]
    if type(node.op) not in (*_SIGNS, ast.Mult):
        return [_set(node)]
    left = _grouped(node.left) if isinstance(node.op, ast.Mult) else _pieces(node.left)
    first, *rest = _grouped(node.right)
    return [*left, f'<mo form="infix">{_SIGNS.get(type(node.op), "×")}</mo>{first}', *rest]


def _grouped(node: ast.expr) -> list[str]:
    if not _is_sum(node) and not ast.unparse(node).startswith("-"):
        return _pieces(node)
    if len(pieces := _pieces(node)) == 1:
        return [_bracketed(pieces[0])]
    first, *middle, last = pieces
    return [f'<mo stretchy="false">[</mo>{first}', *middle, f'{last}<mo stretchy="false">]</mo>']


def _set(node: ast.expr) -> str:
    match node:
        case ast.Constant(value=int() | float() as value):
            return _number(value)
        case ast.Name(id=name):
            return _name(name)
        case ast.UnaryOp(operand=operand):
            return f"<mrow><mo>−</mo>{_operand(operand)}</mrow>"
        case ast.BinOp(left, ast.Div(), right):
            return f"{_FRACTION}{_set(left)}{_set(right)}</mfrac>"
        case ast.BinOp(left, ast.Pow(), right):
            base = _set(left)
            simple = isinstance(left, ast.Name) or base.startswith("<mn>")
            return f"<msup>{base if simple else _bracketed(base)}{_set(right)}</msup>"
        case ast.BinOp(left, ast.Mult(), right):
            # Numbers need a sign between them, and symbols only a little room.
            after = _operand(right)
            by_number = re.match("(<(mrow|msup|mfrac)[^>]*>)*<mn>", after)
            sign = "<mo>×</mo>" if by_number else '<mspace width="0.17em"></mspace>'
            before = _operand(left) if _is_sum(left) else _set(left)
            return f"<mrow>{before}{sign}{after}</mrow>"
        case ast.BinOp(left, operator, right):
            return f"<mrow>{_set(left)}<mo>{_SIGNS[type(operator)]}</mo>{_operand(right)}</mrow>"
        case ast.Call(ast.Name(id=name), arguments):
            return _call(name, [_set(argument) for argument in arguments])
    raise ValueError(f"a calculation sheet has no way to set {ast.unparse(node)}")


def _call(name: str, arguments: list[str]) -> str:
    if name == "sqrt":
        return f"<msqrt>{arguments[0]}</msqrt>"
    if name == "integral":
        integrand, variable, low, high = arguments
        differential = f'<mspace width="0.2em"></mspace><mi mathvariant="normal">d</mi>{variable}'
        return f"<mrow><msubsup><mo>∫</mo>{low}{high}</msubsup>{integrand}{differential}</mrow>"
    return f"<mrow>{_name(name)}{_bracketed('<mo>,</mo>'.join(arguments))}</mrow>"


def _is_sum(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and type(node.op) in _SIGNS


def _operand(node: ast.expr) -> str:
    negative = ast.unparse(node).startswith("-")
    return _bracketed(_set(node)) if _is_sum(node) or negative else _set(node)


def _bracketed(content: str) -> str:
    stretchy = "true" if _FRACTION in content or "∫" in content else "false"
    opening, closing = (f'<mo stretchy="{stretchy}">{bracket}</mo>' for bracket in "()")
    return f"<mrow>{opening}{content}{closing}</mrow>"


def _name(name: str) -> str:
    base, _, subscript = name.partition("_")
    letter = f"<mi>{_LETTERS.get(base, base)}</mi>"
    if not subscript:
        return letter
    return f"<msub>{letter}<mtext>{_LETTERS.get(subscript, subscript)}</mtext></msub>"


def _number(value: float) -> str:
    digits, _, exponent = number(value).partition("e")
    if not exponent:
        return f"<mn>{digits}</mn>"
    power = str(int(exponent)).replace("-", "−")
    return f"<mrow><mn>{digits}</mn><mo>×</mo><msup><mn>10</mn><mn>{power}</mn></msup></mrow>"
