"""Says what a syntax error is, in the user's words, and what to write instead."""

from __future__ import annotations

from collections.abc import Collection

from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.language.tokens import RESERVED_WORDS, STATEMENT_WORDS, Token

_INSTEAD = {
    **dict.fromkeys(("&&", "&", "AND"), "and"),
    **dict.fromkeys(("||", "OR"), "or"),
    **dict.fromkeys(("!", "~", "NOT"), "not"),
    **dict.fromkeys(("<=>", "<->"), "iff"),
    "->": "implies",
    "=<": "<=",
    "<>": "!=",
    "mod": "%",
    "div": "//",
    "to": "..",
    "where": "if",
    "forall": "for",
    "\\": "without",
    "∀": "for",
    "∑": "sum(... for i in S)",
}
_ADVICE = {
    "=>": "write `>=` to compare, or `implies` between conditions",
    "|": "write `or` between conditions, `abs(x)` for |x|, or `size(S)` for |S|",
    ";": "statements need no semicolon: remove it",
    **dict.fromkeys("\"'“‘", "the string is not closed on this line"),
    **dict.fromkeys(("//", "/", "%"), "a comment starts with `#`"),
}
_OTHER_STATEMENTS = {
    **dict.fromkeys(("subject", "s", "st", "such", "constraint", "constraints"), "require"),
    **dict.fromkeys(("param", "parameter", "data", "input", "set"), "given"),
    **dict.fromkeys(("variable", "variables", "binary", "int"), "var"),
    "min": "minimize",
    "max": "maximize",
    "objective": "minimize",
    "def": "let",
}
_DOMAINS = "`binary`, `spin`, `int in LO..HI`, `real in LO..HI step H` or `one of S`"
_TYPES = "`int`, `real`, `bool`, `set`, `set of S`, `one of S`, `graph` or `digraph`"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SHOWN = {
    "NAME": "a name",
    "_COLON": "`:`",
    "_ASSIGN": "`=`",
    "_RANGE": "`..`",
    "IN": "`in`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "RBRACE": "`}`",
    "_THEN": "`then`",
    "_ELSE": "`else`",
    "_OF": "`of`",
    "_STEP": "`step`",
    "_OTHERWISE": "`otherwise pay COST`",
    "_PAY": "`pay`",
    "UNIT": "`unit`",
}
_OPERANDS = ("WORD", "NUMBER", "STRING", "LPAR")


def syntax_error(tokens: list[Token], start: int, at: int, expected: Collection[str]) -> SpecError:
    """The error for tokens[at], in the statement that begins at tokens[start]."""
    token, before = tokens[at], tokens[start:at]
    ended = bool(before) and (token.kind == "END" or token.text in STATEMENT_WORDS)
    unclosed = _unclosed(before)
    if ended and unclosed and "NUMBER" not in expected:
        note = f"add the `{_CLOSERS[unclosed.text]}`"
        return SpecError(
            Code.SYNTAX, f"this `{unclosed.text}` is never closed", unclosed.span, note
        )
    wanted = _wanted(before, expected)
    if ended:
        message = f"the statement ends too soon: expected {wanted} after `{before[-1].span.brief}`"
        return SpecError(Code.SYNTAX, message, before[-1].span, _unfinished(before, expected))
    text = token.span.brief
    found = f"`{text}`" if text.isprintable() and text else f"the character {token.text!a}"
    message = f"expected {wanted}, but found {found}" if wanted else f"unexpected {found}"
    return SpecError(
        Code.SYNTAX, message, token.span, _fix(before, token, tokens[at + 1], expected)
    )


def _wanted(before: list[Token], expected: Collection[str]) -> str:
    if not before:
        return "a statement"
    if "BINARY" in expected:
        return "a domain"
    if "GRAPH" in expected:
        return "a type"
    if "NUMBER" in expected:
        return "a value"
    if "$END" in expected:
        return ""
    optional = {"IN", "_RANGE"} if "COMPARE" in expected or "UNION" in expected else set()
    return listing([word for key, word in _SHOWN.items() if key in {*expected} - optional], "or")


def _unclosed(tokens: list[Token]) -> Token | None:
    opened: list[Token] = []
    for token in tokens:
        if token.text in _CLOSERS:
            opened.append(token)
        elif token.text in _CLOSERS.values() and opened:
            opened.pop()
    return opened[-1] if opened else None


def _unfinished(before: list[Token], expected: Collection[str]) -> str | None:
    """The form of a declaration or clause that was left incomplete."""
    keyword, last = before[0].text, before[-1].text
    if keyword == "var" and last in ("int", "real") and "IN" in expected:
        step = " step 0.5" * (last == "real")
        return f"a variable needs bounds to become bits: `{last} in 0..10{step}`"
    if "_STEP" in expected:
        return "a real variable needs a step to become bits: `real in 0..1 step 0.1`"
    if "BINARY" in expected or (keyword == "var" and "_COLON" in expected):
        return f"write `var NAME: DOMAIN`, where the domain is {_DOMAINS}"
    if "GRAPH" in expected or (keyword == "given" and "_COLON" in expected):
        return f"write `given NAME: TYPE`, where the type is {_TYPES}"
    if "_ELSE" in expected:
        return "write `if C then A else B`; for a constraint with no `else`, write `C implies A`"
    if "_OF" in expected and keyword != "given":
        return "write `at least K of C`, with K in brackets if it is an expression"
    return None


def _fix(before: list[Token], token: Token, after: Token, expected: Collection[str]) -> str | None:
    word = token.text
    if not before or (token.starts_line and "$END" in expected):
        if advice := _new_statement(token, after, first=not before):
            return advice
    if word in _INSTEAD:
        return f"write `{_INSTEAD[word]}`"
    if word in _ADVICE:
        return _ADVICE[word]
    if not before:
        return None
    previous, in_brackets = before[-1], _unclosed(before)
    if word == "=" and "COMPARE" in expected:
        return "write `==` to compare"
    if word == "==" and "_ASSIGN" in expected:
        return "write `=` to give a name its value"
    if word in RESERVED_WORDS and "NAME" in expected and "NUMBER" not in expected:
        return f"`{word}` is a word of the language: choose another name"
    if advice := _unfinished(before, expected):
        return advice
    if word == "for" and not in_brackets:
        if before[0].text in ("require", "prefer"):
            return f"the `for` comes before the condition: `{before[0].text} for i in S: CONDITION`"
        return "a `for` goes inside brackets: `sum(x[i] for i in S)`"
    if word == "if":
        return "write `(if C then A else B)`; a filter goes after its set: `for i in S if C`"
    if word == "[" and previous.text == "]":
        return "put all the subscripts in one pair of brackets: `x[i, j]`"
    if word == "[" and "NUMBER" in expected:
        return "write a range as `0..5`, a set as `{1, 2}` and a list as `(a, b)`"
    if word == ":" and before[0].text in ("minimize", "maximize"):
        return "an objective has no name or colon: `minimize EXPR`"
    if word == "," and "_RANGE" in expected and before[0].text == "var":
        return "write the bounds as `LO..HI`"
    if word == "," and previous.kind == after.kind == "NUMBER" and len(after.text) == 3:
        return f"write the number without a comma: `{previous.text}{after.text}`"
    if word == "," and "$END" in expected and before[0].text == "require":
        return "join conditions with `and`, or give each its own `require`"
    if word == "otherwise" and before[0].text == "require":
        return "a constraint that may be broken at a price starts with `prefer`"
    if word in ("least", "most", "one", "different") or previous.text.lower().startswith("at"):
        return (
            "the forms are `at least K of C`, `at most K of C`, `exactly K of C`, `all different C`"
        )
    return _side_by_side(before, token, expected) if token.kind in _OPERANDS else None


def _side_by_side(before: list[Token], token: Token, expected: Collection[str]) -> str | None:
    previous = before[-1]
    if "_COLON" in expected and before[0].text in ("require", "prefer"):
        return "put a `:` before the condition"
    if previous.text in ("sum", "min", "max", "product", "all", "any", "abs"):
        return f"the argument goes in brackets: `{previous.text}(x[i] for i in S)`"
    if previous.text.lower() in RESERVED_WORDS - {previous.text}:
        return f"keywords are in lower case: `{previous.text.lower()}`"
    keywords = [key.strip("_").lower() for key in expected if key not in ("NAME", "NUMBER")]
    if token.text.lower() in {*keywords} - {token.text}:
        return f"keywords are in lower case: `{token.text.lower()}`"
    if "TIMES" in expected:
        return f"to multiply, write `*` between `{previous.text}` and `{token.text}`"
    return None


def _new_statement(token: Token, after: Token, first: bool) -> str | None:
    word = token.text.lower()
    if token.kind != "WORD":
        return None
    if word in STATEMENT_WORDS or word in ("minimise", "maximise"):
        return f"keywords are in lower case: `{word}`"
    if word in _OTHER_STATEMENTS and after.text not in ("[", "="):
        return f"this statement starts with `{_OTHER_STATEMENTS[word]}`"
    if after.text == "=":
        return f"to name a value, write `let {token.text} = ...`"
    if word in _INSTEAD and not first:
        return None
    every = f"every statement starts with {listing((f'`{w}`' for w in STATEMENT_WORDS), 'or')}"
    return did_you_mean(word, STATEMENT_WORDS) or every
