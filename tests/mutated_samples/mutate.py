"""Spoils a program as a slip of the hand would: drops, swaps or retypes a token or a line."""

import ast
import io
import keyword
import random
import tokenize

LITERALS = ["0", "-1", "3", "0.5", "1e30", "True", "None", '"text"', "[]", "()", "[1, 2]", "(1, 2.0)", "1j"]
OPERATORS = ["+", "-", "*", "/", "//", "%", "**", "@", "<<", "&", "|", "<", "==", "!=", "and", "or", "in", "is"]
TYPES = ["int", "float", "bool", "str", "list", "tuple", "complex", "vec2", "vec3", "vec4", "ivec2", "mat4", "uint"]
KEYWORDS = ["if", "while", "return", "yield", "assert", "not", "pass", "break", "continue", "raise", "del"]
_WORDS = (tokenize.NAME, tokenize.NUMBER, tokenize.STRING, tokenize.OP)


def mutant(text, seed):
    """A changed text. Python itself refuses most slips, so it tries a few times for one that parses."""
    rng = random.Random(seed)
    for _ in range(8):
        changed = rng.choice([on_token] * 4 + [on_line])(text, rng)
        if changed != text and parses(changed):
            break
    return changed


def parses(text):
    try:
        ast.parse(text)
    except SyntaxError:
        return False
    return True


def first_line_after_imports(text):
    return max(tree.end_lineno for tree in ast.parse(text).body if isinstance(tree, ast.Import | ast.ImportFrom))


def on_line(text, rng):
    lines = text.splitlines(keepends=True)
    filled = [n for n in range(first_line_after_imports(text), len(lines)) if lines[n].strip()]
    one, other = rng.choice(filled), rng.choice(filled)
    indent = lines[one][: -len(lines[one].lstrip())]
    match rng.choice(["drop", "swap", "repeat", "retype", "dedent"]):
        case "drop":
            del lines[one]
        case "swap":
            lines[one - 1 : one + 1] = lines[one], lines[one - 1]
        case "repeat":
            lines.insert(one, lines[one])
        case "retype":
            lines[one] = indent + lines[other].lstrip()
        case "dedent":
            lines[one] = lines[one].removeprefix("    ")
    return "".join(lines)


def on_token(text, rng):
    start = first_line_after_imports(text)
    every = tokenize.generate_tokens(io.StringIO(text).readline)
    tokens = [token for token in every if token.type in _WORDS and start < token.start[0] == token.end[0]]
    at = rng.randrange(len(tokens))
    token, around = tokens[at], tokens[max(0, at - 60) : at + 60]
    match rng.choice(["drop", "swap", "retype", "retype"]):
        case "drop":
            return replaced(text, {token: ""})
        case "swap":
            other = rng.choice([other for other in around if other.type == token.type])
            return replaced(text, {token: other.string, other: token.string})
    if token.type == tokenize.OP:
        return replaced(text, {token: f" {rng.choice(OPERATORS)} "})
    if keyword.iskeyword(token.string):
        return replaced(text, {token: rng.choice(KEYWORDS)})
    names = [other.string for other in around if other.type == tokenize.NAME]
    return replaced(text, {token: rng.choice(rng.choice([LITERALS, TYPES, names, names]))})


def replaced(text, changes):
    lines = text.splitlines(keepends=True)
    for token, new in sorted(changes.items(), key=lambda change: change[0].start, reverse=True):
        line = lines[token.start[0] - 1]
        lines[token.start[0] - 1] = line[: token.start[1]] + new + line[token.end[1] :]
    return "".join(lines)
