"""The text of a formula: its translation into Python's syntax, and advice where that fails."""

import re
import unicodedata

from .. import limits
from ..errors import ProblemError, shown
from .vocabulary import CONSTANTS, FUNCTIONS, VARIABLES

_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "^": "**"})
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# Python's parser warns if a keyword follows a number without a space, as in "1or".
_BETWEEN_NUMBER_AND_KEYWORD = re.compile(r"(?<=[\d.j])(?=and|else|for|if|in|is|not|or)")

# Two things side by side with no operator, as in "2t", "pi t" or "5 mm".
_JUXTAPOSITION = re.compile(
    r"(?<![\w.])(?P<first>\d+\.?\d*(?:[eE][-+]?\d+)?+|[xt]\b|pi\b|\))"
    r" ?(?P<second>[^\W\d]\w*|[(°]|%$)"
)
_ENDS_IN_DIVISION_OR_POWER = re.compile(r"(?P<operator>/|\*\*) *-? *$")
# A leading zero, or digits in groups, as in "007", "1 000" or "1.000.000".
_MALFORMED_NUMBER = re.compile(r"(?<![\w.])0\d|\d[ ']\d|\d\.\d+\.")


def as_python(text: str) -> str:
    """Translate a formula into one line of Python's syntax: "2×10⁻³" becomes "2*10**(-3)"."""
    if len(text) > limits.FORMULA_LENGTH:
        raise ProblemError(
            f"a formula may have {limits.FORMULA_LENGTH:,} characters; use a table instead"
        )
    text = _SUPERSCRIPTS.sub(_as_power, text)
    for character in text:
        # Python would drop all that follows a # and warn of a backslash. Unicode's category "No"
        # holds subscripts and the like, and normalising would turn 2₅ into 25.
        if character in "#＃\\＼" or unicodedata.category(character) == "No":
            raise not_allowed(character)
    text = _BETWEEN_NUMBER_AND_KEYWORD.sub(" ", normalised(text))
    return " ".join(text.split())


def normalised(text: str) -> str:
    """Replace typographic characters by their plain forms, and ^ by **."""
    return unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)


def _as_power(superscript: re.Match[str]) -> str:
    exponent = unicodedata.normalize("NFKC", superscript[0])
    return f"**({exponent})"


def not_allowed(text: str) -> ProblemError:
    """Return the refusal of a character or construct that has no place in a formula."""
    return ProblemError(f"{shown(text)} is not allowed; use numbers, + - * / ^ and named functions")


def syntax_advice(text: str) -> str:
    """Guess why Python could not parse the text, and say how to correct it."""
    if not text:
        return "nothing is given; write a number or a formula"
    pair = _JUXTAPOSITION.search(text)
    if pair:
        return _juxtaposition_advice(text[: pair.start()], pair["first"], pair["second"])
    if _MALFORMED_NUMBER.search(text):
        return "cannot read a number; write it as 1234.5, with no grouping or leading zeros"
    return "cannot read the formula; check its brackets and operators, as in 2*sin(t)^2"


def _juxtaposition_advice(preceding: str, first: str, second: str) -> str:
    if second not in ("(", *VARIABLES, *CONSTANTS, *FUNCTIONS):
        return (
            f"cannot read {shown(second)} after {first}; "
            "write numbers without units, and products with a '*'"
        )
    product = f"{first}*{second}"
    ending = _ENDS_IN_DIVISION_OR_POWER.search(preceding)
    if first == ")" or not ending:
        return f"a product needs a '*': write {product}"

    # "1/2t" may mean 1/(2*t) or 1/2*t, so both readings are offered.
    if second in FUNCTIONS:
        product += "(...)"
    elif second == "(":
        product += "...)"
    role = "divisor" if ending["operator"] == "/" else "exponent"
    operator = ending[0].replace(" ", "").replace("**", "^")
    return (
        f"a product needs a '*': write {operator}({product}) if all of it is the {role}, "
        f"or {operator}{product} if only {first} is"
    )
