"""Documents are read back from their Markdown, and compiled from their LaTeX."""

import os
import random
import re
import shutil
import subprocess
import sys
import time

import pytest
import sympy as sp
from sympy.parsing.sympy_parser import auto_number, implicit_multiplication, parse_expr

from multdiff_sym.documents.blocks import (
    Contents,
    Display,
    Document,
    Heading,
    Items,
    Paragraph,
    Rows,
    literal,
)
from multdiff_sym.documents.display_printer import DisplayPrinter
from multdiff_sym.documents.line_breaks import Breaker
from multdiff_sym.documents.part_names import Names
from multdiff_sym.documents.to_latex import fragment, latex
from multdiff_sym.documents.to_markdown import markdown

a, b, x, y = SYMBOLS = sp.symbols("a b x y")
POINT = {a: 0.31, b: 0.47, x: 0.59, y: 0.23}
WIDE = sp.Add(*(sp.sin(n * x + a) / (n + y) for n in range(1, 25)))
AWKWARD = (
    "水 🙂 Ж ū ḡ c̄ φ̂ β₁ x² → ∞ ≠ ≤ √ ∫ Σ ′ − · ° µ é ą \x07 50% a_b #1 & {x} ~ ^ \\ $ ` * <b> |"
)


class Bracket(sp.Expr):
    """An object that prints itself, and acts on the variable that is its second argument."""

    is_commutative = True

    def _latex(self, printer):
        return r"\left[{}\right]_{{{}=0}}^{{1}}".format(*map(printer._print, self.args))


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice([1, -1, 3, sp.Rational(2, 7), sp.Rational(-7, 20)]) * rng.choice(SYMBOLS)
    kind = rng.choice(["sum", "sum", "product", "quotient", "call"])
    parts = [random_formula(rng, depth - 1) + rng.randint(0, 3) for _ in range(rng.randint(2, 3))]
    if kind == "sum":
        return sp.Add(*(sp.Mul(part, rng.choice(SYMBOLS), evaluate=False) for part in parts))
    if kind == "product":
        return sp.Mul(-1, *parts, evaluate=False)
    if kind == "quotient":
        return sp.Mul(*parts[1:], 1 / (parts[0] ** 2 + 1), evaluate=False)
    function = rng.choice([sp.sqrt, sp.exp, sp.sin])
    call = function(1 / (parts[0] ** 2 + 1), evaluate=False)
    return sp.Mul(call, parts[1], evaluate=False)


def operations():
    cases = sp.Piecewise(*((WIDE if n == 2 else x**n, x < n) for n in range(30)), (0, True))
    return [
        sp.Integral(WIDE * sp.exp(x), (x, 0, WIDE.subs(x, 1))),
        sp.Derivative(WIDE * x, x, 2),
        sp.Subs(WIDE, x, 0),
        sp.Limit(WIDE / x, x, 0),
        sp.Sum(WIDE, (x, 1, sp.oo)),
        Bracket(WIDE, x) ** 2,
        cases,
    ]


def matrices(rng):
    banded = sp.Matrix(20, 20, lambda i, j: (a + i) / (b + j) if abs(i - j) < 2 else 0)
    full = sp.Matrix(3, 3, lambda i, j: random_formula(rng, 2))
    product = sp.MatMul(sp.ImmutableMatrix(full), sp.ImmutableMatrix([a, b, WIDE]))
    return [banded, full, product, sp.Matrix(70, 1, lambda i, j: x / (i + y))]


def page(*members):
    return markdown(Document("Title", [Display(members)]))


def read_back(text):
    """The value at POINT of each block of mathematics on a page, from the last to the first."""
    known = {str(symbol): sp.Float(value, 30) for symbol, value in POINT.items()}
    pending = {}
    for block in re.findall(r"\$\$\n(.*?)\n\$\$", text, re.DOTALL):
        block = re.sub(r"\\(begin|end)\{aligned\}|\\\\|&|\\quad|\{\}|\\left|\\right", " ", block)
        block = re.sub(r"\\(bigg|Big)[lr]", "", re.sub(r"K_\{(\d+)\}", r" K\1 ", block))
        block = re.sub(r"\\times|\\cdot", "*", block).translate(str.maketrans("[]{}", "()()"))
        name, formula = block.replace("^", "**").split("=")
        pending[name.strip()] = as_python(formula)

    def value(name):
        if name not in known:
            for used in re.findall(r"K\d+", pending[name]):
                value(used)
            names = known | {"e": sp.E, "frac": lambda p, q: p / q}
            steps = (auto_number, implicit_multiplication)
            known[name] = parse_expr(pending[name], names, steps).evalf(30)
        return known[name]

    return value("u")


def as_python(formula):
    """Turns each \\frac(p)(q) into ((p)/(q)), and each \\sin**(n)(p) into (sin(p)**(n))."""
    formula = " ".join(formula.split())
    command = re.compile(r"\\frac|\\sin\*\*")
    found = command.search(formula)
    while found:
        middle = end_of_group(formula, found.end())
        end = end_of_group(formula, middle)
        first, second = formula[found.end() : middle], formula[middle:end]
        plain = f"({first}/{second})" if found[0] == r"\frac" else f"(sin{second}**{first})"
        formula = f"{formula[: found.start()]} {plain} {formula[end:]}"
        found = command.search(formula)
    return formula.replace("\\", " ")


def end_of_group(text, start):
    depth = 0
    for place in range(start, len(text)):
        depth += (text[place] == "(") - (text[place] == ")")
        if depth == 0:
            return place + 1


def compiled(text, folder, runs=1):
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")
    (folder / "page.tex").write_text(text, encoding="ascii")
    for _ in range(runs):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        run = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
        log = (folder / "page.log").read_text(encoding="latin-1")
        assert run.returncode == 0, log[-2000:]
    return log


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_printed_lines_and_definitions_have_the_value_of_the_formula(seed):
    formula = random_formula(random.Random(seed), 4) + sp.sqrt(WIDE**2 + 1)
    text = page("u", formula)
    assert "where" in text
    assert abs(read_back(text) / formula.evalf(30, subs=POINT) - 1) < 1e-12


@pytest.mark.slow
def test_substituting_the_names_back_gives_the_formula():
    for formula in [*operations(), *matrices(random.Random(0))]:
        formula = sp.sympify(formula)
        printer = DisplayPrinter()
        names = Names([formula], printer, lambda: "K")
        named = Breaker(printer, names, 350.0).breakable(names.without_repeats()[0])
        assert named != formula
        for name, part in reversed(names.definitions):
            named = named.xreplace({name: part})
        if formula.is_Matrix:
            difference = sp.Matrix(named.as_explicit()) - sp.Matrix(formula.as_explicit())
            assert difference.xreplace(POINT).norm() < 1e-10
        elif formula.is_Piecewise:
            for place in (1.5, 11.5, 12.5, 28.5, 40):
                assert named.subs(x, place) == formula.subs(x, place)
        else:
            assert named == formula


@pytest.mark.slow
def test_an_operation_is_shown_and_its_operand_is_named_as_a_function():
    signs = [r"\int", r"\partial", r"\right|", r"\lim", r"\sum", r"\right]"]
    for formula, sign in zip(operations(), signs, strict=False):
        shown = page("u", formula).partition("where")[0]
        assert sign in shown
        assert re.search(r"K_\{\d\}\(x\)", shown)


def test_names_clash_with_nothing_in_the_document():
    wide = Display([sp.sqrt(WIDE)])
    blocks = [wide, Display([sp.besselk(1, x)]), Paragraph("$P_1$"), Display(["Q_1"]), wide]
    assert re.findall(r"^(\w_\{\d\}) &", markdown(Document("T", blocks)), re.M) == [
        "W_{1}",
        "W_{2}",
    ]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (sp.Mul(2, 3, evaluate=False), r"2 \cdot 3"),
        (sp.Add(y, x, -x, evaluate=False), "y + x - x"),
        (sp.Add(x, sp.Mul(-1, a + b, evaluate=False), evaluate=False), r"x - \left(a + b\right)"),
        (x / 5040 / 1001, r"\frac{x}{5045040}"),
        (sp.Float(2e-9) ** x, r"\left(2 \cdot 10^{-9}\right)^{x}"),
        (sp.Rational(1, 3**40), r"8.22526333997\ldots \cdot 10^{-20}"),
        (sp.Subs(x + a, x, 0), r"\left. \left(a + x\right) \right|_ {\substack{ x=0 }}"),
    ],
)
def test_a_formula_is_printed_as_it_was_built(formula, expected):
    assert page(formula) == f"# Title\n\n$$\n{expected}\n$$\n"


def test_a_display_with_too_few_relations_is_refused():
    with pytest.raises(ValueError, match="3 members and 1 relations"):
        markdown(Document("T", [Display([a, b, x], ["<"])]))


def test_the_contents_link_to_the_anchors_of_github():
    headings = [Heading("Step (26): β"), Heading("Ends", 3), Heading("Ends", 2), Heading("`a_b`")]
    text = markdown(Document("Ends", [Contents(), *headings]))
    assert "- [Step (26): β](#step-26-β)\n  - [Ends](#ends-2)\n- [`a_b`](#a_b)\n" in text


def test_the_words_of_a_user_have_no_meaning_in_markdown():
    blocks = [Paragraph(literal("1. *a* $5 <b> _c_")), Rows(["a|b"], [["$|x|$"]])]
    text = markdown(Document("T", blocks))
    assert r"1\. \*a\* \$5 \<b> \_c\_" in text
    assert "| a\\|b |\n|---|\n| $\\|x\\|$ |" in text


@pytest.mark.slow
def test_no_formula_passes_the_margin_or_has_to_be_shrunk(tmp_path):
    rng = random.Random(1)
    formulas = [random_formula(rng, depth) for depth in (2, 3, 3, 3, 4, 4)]
    formulas += [*operations(), *matrices(rng), " + ".join(["f(a + b)"] * 40)]
    many = sp.symbols("c:50")
    formulas += [sp.Function("f")(*many), sp.Tuple(*many), sp.Or(*(each > 1 for each in many))]
    formulas.append(sp.Piecewise((1, formulas[-1]), (0, True), evaluate=False))
    formulas.append(sp.Symbol("a_1") * sp.Symbol("_b") * sp.Symbol("k_on_off") ** 2)
    displays = [Display(["u", formula]) for formula in formulas]
    displays.append(Display(formulas[:4], ["=", r"\leq", r"\approx"]))
    log = compiled(latex(Document("Formulas", displays)), tmp_path)
    assert "Overfull" not in log
    assert "Shrunk" not in log


@pytest.mark.slow
def test_any_words_compile_within_the_margin(tmp_path):
    words = f"{literal(AWKWARD)} **bold $α_β′$** `{'long_code' * 20}` {'W' * 90}"
    unbreakable = rf"\sqrt{{{'x + ' * 80} 1}}"
    table = Rows(["a", "", "[c]"], [[words, f"${unbreakable}$", "[1]"], ["*", "", words]])
    blocks = [Contents(), Heading(words), Paragraph(words), Items([words]), Items([]), table]
    blocks.append(Display([sp.Symbol("水%"), unbreakable]))
    log = compiled(latex(Document(words, blocks)), tmp_path, runs=2)
    assert "Overfull" not in log
    assert "Missing character" not in log
    assert "bold" in (tmp_path / "page.toc").read_text(encoding="latin-1")
    assert r"\154\064" in (tmp_path / "page.out").read_text()  # the bookmark has 水


@pytest.mark.slow
def test_a_fragment_compiles_twice_within_a_narrower_document(tmp_path):
    part = fragment(Document("T", [Heading("β"), Display(["u", WIDE])]))
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,graphicx}\begin{document}"
    assert "Overfull" not in compiled(preamble + part + part + r"\end{document}", tmp_path)


@pytest.mark.slow
def test_a_formula_of_40000_nodes_takes_seconds():
    with sp.evaluate(False):
        terms = [sp.Mul(n, a + n, x, sp.Pow(b + n * y, -1)) for n in range(2, 3400)]
        formula = sp.Add(*terms[:1700]) / sp.Add(*terms[1700:])
    assert DisplayPrinter().size(formula) > 40_000
    start = time.process_time()
    page("u", formula)
    assert time.process_time() - start < 20


@pytest.mark.slow
def test_the_page_does_not_depend_on_the_hash_seed():
    script = (
        f"import runpy, random; t = runpy.run_path({__file__!r});"
        "formula = t['random_formula'](random.Random(2), 4);"
        "print(t['page'](t['sp'].Integral(formula, *t['SYMBOLS']), formula + 1))"
    )
    pages = set()
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        pages.add(subprocess.check_output([sys.executable, "-c", script], env=environment))
    assert len(pages) == 1
