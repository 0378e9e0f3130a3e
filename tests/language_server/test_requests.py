"""Each request, over the standard input and output of a real server."""

import re

import pytest

from tests.support.editor_client import Editor, Refusal

# Before most names stand characters that take one, two and four bytes, and two UTF-16 units.
MODEL = """\
problem café
given G: graph
# What a crêpe 🥞 costs,
# in euros.
given coût[V], 𝑤[V]: real = 1
let Goût = {"🍓", "é"}
var 𝑥[V], y[Goût]: binary  # 1 if it is chosen
let total = sum(coût[v] * 𝑥[v] for v in V)

minimize y["🍓"] + (total) + sum(𝑤[v] for v in V if deg(v) > 1)
require près for v in V: y["🍓"] or at least one of 𝑥[N[v]]
prefer not y["é"] otherwise pay 2 per unit
"""


@pytest.fixture(scope="module")
def editor():
    symbols = {"hierarchicalDocumentSymbolSupport": True}
    with Editor({"textDocument": {"documentSymbol": symbols}}) as running:
        yield running


def at(marked, text=MODEL):
    plain = marked.replace("‸", "")
    assert text.count(plain) == 1
    return text.replace(plain, marked)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_errors_come_and_go_as_one_types(line_end, editor):
    text = "# \u2028 \f \x85 end no line\n" + MODEL
    assert editor.open(text.replace("\n", line_end)) == []
    start = editor.text.index("(total)") + 1
    (error,) = editor.replace(start, start + 2, "t")
    assert (error["code"], editor.text_in(error["range"])) == ("Q102", "(ttal)")
    assert error["message"] == "`ttal` is not declared\ndid you mean `total`?"
    assert editor.replace(start + 1, start + 1, "o") == []
    end = len(editor.text)
    errors = editor.replace(end, end, f'require "😀" ={line_end}require 𝑧')
    assert [editor.text_in(each["range"]) for each in errors] == ["=", "𝑧"]


def test_a_whole_text_may_be_sent_and_closing_clears_the_errors(editor):
    editor.open("")
    item = {"uri": editor.uri, "version": 2}
    editor.notify("textDocument/didChange", textDocument=item, contentChanges=[{"text": "var"}])
    assert len(editor.diagnostics()) == 1
    editor.notify("textDocument/didClose", textDocument={"uri": editor.uri})
    assert editor.diagnostics() == []
    assert editor.ask("documentSymbol") is None


def test_a_long_text_is_checked_after_a_pause(editor):
    editor.open("#" * 40_000 + "\nminimize 1")
    assert len(editor.replace(40_010, 40_011, "a")) == 1


def test_a_file_that_is_not_open_is_not_read(editor, file):
    uri = file("model.qp", MODEL).as_uri()
    assert editor.request("textDocument/documentSymbol", textDocument={"uri": uri}) is None


@pytest.mark.parametrize(
    ("faulty", "mended"),
    [
        ('minimize y["🍓"] + totl', 'minimize y["🍓"] + total'),
        ("minimize 2 * (totl)", "minimize 2 * (total)"),
        ("minimize len(V)", "minimize size(V)"),
        ("minimize 𝑥(1)", "minimize 𝑥[1]"),
        ("minimize sum[𝑥]", "minimize sum(𝑥)"),
        ("minimize 𝑥", "minimize sum(𝑥)"),
        ("minimize 2total", "minimize 2 * total"),
        ("minimize 1,000 * total", "minimize 1000 * total"),
        ("minimize sum(𝑥  # open", "minimize sum(𝑥)  # open"),
        ("minimize total;", "minimize total"),
        ("minimize cost: total", "minimize total"),
        ("minimize y[fraise]", 'minimize y["fraise"]'),
        ("minimize 𝑥[1][2]", "minimize 𝑥[1, 2]"),
        ("Minimize total", "minimize total"),
        ("subject to total <= 1", "require total <= 1"),
        ("twice = 2 * total", "let twice = 2 * total"),
        ("require total = 1", "require total == 1"),
        ("require total => 1", "require total >= 1"),
        ("require 𝑥[1]&&𝑥[2] && 𝑥[3]", "require 𝑥[1] and 𝑥[2] && 𝑥[3]"),
        ("require for v in V 𝑥[v]", "require for v in V: 𝑥[v]"),
        ("require 𝑥[1] otherwise pay 1", "prefer 𝑥[1] otherwise pay 1"),
        ("var n: int", "var n: int in 0..10"),
        ("minimize late\nlet late = 1  # ç\n", "let late = 1  # ç\nminimize late\n"),
    ],
)
def test_a_hint_is_a_quick_fix(faulty, mended, editor):
    start = MODEL.partition("\n\n")[0] + "\n"
    error = editor.open(start + faulty)[0]
    action = editor.ask("codeAction", range=error["range"], context={"diagnostics": [error]})[0]
    assert (action["kind"], action["diagnostics"]) == ("quickfix", [error])
    editor.apply(action["edit"]["changes"][editor.uri])
    assert editor.text == start + mended


@pytest.mark.parametrize("text", ["minimize ∑ 1", "minimize sum(range(3))", "minimize k"])
def test_a_hint_that_only_shows_a_form_is_no_fix(text, editor):
    (error,) = editor.open(text)
    assert "`" in error["message"].partition("\n")[2]
    assert editor.ask("codeAction", range=error["range"], context={"diagnostics": [error]}) == []


@pytest.mark.parametrize("broken", ["", "minimize 1 + ( ]\nvar"])
@pytest.mark.parametrize(
    ("place", "word", "parts"),
    [
        ("sum(‸𝑤", "𝑤", ["# What a crêpe 🥞 costs,\n# in euros.\ngiven 𝑤[V]: real = 1", "Data"]),
        ("of 𝑥‸", "𝑥", ["# 1 if it is chosen\nvar 𝑥[V]: binary\n", "decision variable"]),
        ("(to‸tal)", "total", ["qp\nlet total = sum(", "a number that depends on variables"]),
        ("N[‸v]", "v", ["for v in V\n", "An index: a member of a set"]),
        ("pr‸ès", "près", ["A hard constraint"]),
        ("or ‸at least", "at", ["at least K of C", "K or more"]),
        ("least o‸ne", "one", ["The number 1"]),
        ("d‸eg", "deg", ["number of edges"]),
        ("per u‸nit", "unit", ["for each unit"]),
    ],
)
def test_hover(place, word, parts, broken, editor):
    editor.open(at(place) + broken)
    hover = editor.ask_here("hover")
    assert editor.text_in(hover["range"]) == word
    assert [part for part in parts if part not in hover["contents"]["value"]] == []


def test_a_comment_cannot_leave_its_block(editor):
    editor.open("var ‸a: binary  # ``` **not bold**")
    shown = editor.ask_here("hover")["contents"]["value"]
    assert shown.startswith("````qp\n# ``` **not bold**\nvar a: binary\n````\n")


@pytest.mark.parametrize(
    ("typed", "offered", "withheld"),
    [
        ("‸", "require,minimize,var", "total,sum"),
        ("req‸", "require", "total"),
        ("var z: ‸", "binary,int,one of", "graph,total,sum"),
        ("given z: gr‸", "graph,set", "binary"),
        ("var ‸", "", "total,binary,var"),
        ("require co‸", "coût,𝑥,V,deg,sum,at least,all different", "v,près,café,succ,binary"),
        ("require for é in Goût: y[‸", "é,Goût", "v"),
        ("require sum(𝑤[‸ for u, t in E) > 1", "u,t", "v"),
        ("require sum(𝑤[u] for u in V) > ‸", "total", "u"),
        ("require 1 + + ) for u in V: to‸", "total,u,sum", "v"),
        ("require at ‸", "least,most", "total"),
        ("require total ‸", "implies,in", "total,sum"),
        ("maximize total\n‸", "then minimize,require", "total"),
        ("let z = ‸\nlet later = 1", "total", "z,later"),
        ("let z[i in 1..3] = ‸", "z,i", ""),
        ("require size(G.‸", "V,E,deg", "total,succ"),
        ("# 🥞 to‸", "", "total,require"),
        ('require y["to‸', "", "total"),
        ('require y["to‸"]', "", "total"),
    ],
)
def test_completion(typed, offered, withheld, editor):
    editor.open(MODEL + typed)
    labels = {item["label"] for item in editor.ask_here("completion")["items"]}
    assert labels >= set(filter(None, offered.split(",")))
    assert not labels & set(withheld.split(","))


@pytest.mark.parametrize(
    ("use", "declaration"),
    [
        ("of ‸𝑥", "var ‸𝑥"),
        ("(‸total)", "let ‸total"),
        ("𝑤[‸v]", "𝑤[v] for ‸v"),
        ("N[v‸]", "près for ‸v"),
        ("‸deg", "given ‸G:"),
    ],
)
def test_definition(use, declaration, editor):
    editor.open(at(use))
    found = editor.ask_here("definition")
    assert found["uri"] == editor.uri
    assert editor.offset(found["range"]["start"]) == at(declaration).index("‸")


@pytest.mark.parametrize(
    "text",
    [
        'var «𝑥»: binary  # 𝑥\nrequire "😀𝑥" == "é" or ((«‸𝑥»))\nminimize «𝑥»²',
        "minimize sum(i for i in 1..2) + sum(«‸i» * «i» for «i» in {i for i in 1..3})",
        "let S = 1..2\nvar a[«i» in S], b[S, «i» in S]: int in 0..«‸i»",
        "let «‸sum» = 1\nrequire sum: sum(«sum», 2) > «sum»",
        "let «‸step» = 1\nvar r: real in 0..«step» step «step»",
        "let «‸two» = 1\nvar a: binary\nrequire at most two of (a, «two»)",
        "given «‸G», H: graph\nminimize size(«G».V) + size(H.V)",
        "var «‸a»[1..2]: binary\nminimize «a»[1] + + ) «a»[\nrequire «a»[2] «a»[1]",
        "let S = 1..2\nrequire for «i» in S: («‸i» + \nrequire for i in S: i > 0",
    ],
)
def test_rename_changes_the_marked_names_alone(text, editor):
    editor.open(re.sub("[«»]", "", text))
    uses = editor.ask_here("references", context={"includeDeclaration": True})
    assert len(uses) == text.count("«")
    assert editor.ask_here("prepareRename") in [use["range"] for use in uses]
    editor.apply(editor.ask_here("rename", newName="né𝑤")["changes"][editor.uri])
    assert editor.text == re.sub("«.*?»", "né𝑤", text)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((name, "already in use") for name in ("coût", "v", "V")),
        *((name, "word of the language") for name in ("for", "let", "true", "minimise", "exactly")),
        *((name, "not a name") for name in ("", "2x", "a b", "a#")),
    ],
)
def test_a_name_that_will_not_do_is_refused(name, cause, editor):
    editor.open(at("(‸total)"))
    with pytest.raises(Refusal, match=cause):
        editor.ask_here("rename", newName=name)


def test_a_word_of_the_language_cannot_be_renamed(editor):
    editor.open(at("‸deg"))
    assert editor.ask_here("prepareRename") is None
    assert editor.ask_here("rename", newName="degree") is None


def test_the_outline_outlasts_a_syntax_error(editor):
    editor.open(MODEL.replace("binary", "bin ary"))
    symbols = editor.ask("documentSymbol")
    names = ["café", "G", "coût", "𝑤", "Goût", "𝑥", "y", "total", "minimize", "près", "_1"]
    assert [each["name"] for each in symbols] == names
    assert [editor.text_in(each["selectionRange"]) for each in symbols] == [*names[:-1], "prefer"]
    assert editor.text_in(symbols[4]["range"]) == 'let Goût = {"🍓", "é"}'


def test_formatting(editor):
    options = {"tabSize": 2, "insertSpaces": False}
    editor.open("var 𝑥:binary #😀\r\nminimize 2*𝑥")
    editor.apply(editor.ask("formatting", options=options))
    assert editor.text == "var 𝑥: binary  #😀\r\nminimize 2 * 𝑥\r\n"
    assert editor.ask("formatting", options=options) == []
    editor.open("minimize  (")
    assert editor.ask("formatting", options=options) is None


def test_colours_tell_a_keyword_from_a_name(editor):
    editor.open("let step = 2  # 😀\nvar 𝑥: real in 0..abs(1) step step")
    kinds = editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
    numbers = iter(editor.ask("semanticTokens/full")["data"])
    runs, line, column = [], 0, 0
    for down, right, width, kind, _ in zip(*[numbers] * 5):
        line, column = line + down, right + (0 if down else column)
        start, end = ({"line": line, "character": column + each} for each in (0, width))
        runs.append(f"{editor.text_in({'start': start, 'end': end})}:{kinds[kind]}")
    assert " ".join(runs) == (
        "let:keyword step:property 2:number # 😀:comment var:keyword 𝑥:variable real:type "
        "in:keyword 0:number ..:operator abs:function 1:number step:keyword step:property"
    )


def test_a_plainer_editor_that_counts_bytes():
    capabilities = {
        "general": {"positionEncodings": ["utf-8"]},
        "textDocument": {"hover": {"contentFormat": ["plaintext"]}},
    }
    with Editor(capabilities) as editor:
        assert editor.capabilities["positionEncoding"] == "utf-8"
        (error,) = editor.open('var é: binary require "😀" == "é" or ‸é or 𝑧')
        assert editor.text_in(error["range"]) == "𝑧"
        assert editor.ask_here("hover")["contents"]["value"].startswith("var é: binary\n")
        assert (
            editor.text_in(editor.ask("documentSymbol")[0]["location"]["range"]) == "var é: binary"
        )
        assert editor.ask("hover", position={"line": 99, "character": 99}) is None
        assert editor.request("shutdown") is None
        editor.notify("exit")
        assert editor.process.wait(30) == 0
