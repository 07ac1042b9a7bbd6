"""Unicode characters as LaTeX in ASCII, which pdflatex can set with its standard fonts.

A character that those fonts lack is shown by its code point, as [U+6C34].
"""

import re
import unicodedata


def _table(entries: str) -> dict[str, str]:
    """Reads entries that each consist of a character and its LaTeX."""
    return {entry[0]: entry[1:] for entry in entries.split()}


_MATHEMATICS = _table(r"""
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota
    κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ϖ\varpi ρ\rho ϱ\varrho σ\sigma ς\varsigma τ\tau
    υ\upsilon φ\phi ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma
    Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX
    →\rightarrow ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ↦\mapsto
    ↑\uparrow ↓\downarrow ∞\infty ≠\neq ≤\leq ≥\geq ≈\approx ≡\equiv ∼\sim ≃\simeq ∝\propto ≪\ll
    ≫\gg √\surd ∫\int ∮\oint ∑\sum ∏\prod ∂\partial ∇\nabla ∆\Delta −- ·\cdot ⋅\cdot ×\times ÷\div
    ±\pm ∓\mp ∗\ast ∘\circ •\bullet ∈\in ∉\notin ⊂\subset ⊆\subseteq ∪\cup ∩\cap ∅\emptyset
    ∀\forall ∃\exists ¬\neg ∧\wedge ∨\vee ⟨\langle ⟩\rangle ‖\| ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil
    ℓ\ell ℏ\hbar ℝ\mathbb{R} ℂ\mathbb{C} ℕ\mathbb{N} ℤ\mathbb{Z} ℚ\mathbb{Q} ℒ\mathcal{L} ⋯\cdots
    ✓\checkmark ✔\checkmark ✗\times ✘\times ∎\blacksquare □\square †\dagger ⁄/ ′{}^{\prime}
    ″{}^{\prime\prime} ‴{}^{\prime\prime\prime} °{}^{\circ} ½\tfrac{1}{2} ¼\tfrac{1}{4}
    ¾\tfrac{3}{4} ⅓\tfrac{1}{3} ⅔\tfrac{2}{3} ℃{}^{\circ}\mathrm{C} ℉{}^{\circ}\mathrm{F}
""")
_TEXT = _table(r"""
    \\textbackslash{} {\{ }\} $\$ &\& #\# %\% _\_ ^\textasciicircum{} ~\textasciitilde{}
    <\textless{} >\textgreater{} |\textbar{} "\texttt{"} `\textasciigrave{} [{[} ]{]} *{*} --{}
    –\textendash{} —\textemdash{} ‐- ‑- ‘`{} ’'{} “``{} ”''{} …\ldots{} §\S{} ¶\P{} ß\ss{} æ\ae{}
    Æ\AE{} œ\oe{} Œ\OE{} ø\o{} Ø\O{} ł\l{} Ł\L{} ı\i{} ©\copyright{} £\pounds{} €\texteuro{}
    ‰\textperthousand{} ¡\textexclamdown{} ¿\textquestiondown{}
""")
# Combining accents, as commands of text and of mathematics.
_ACCENTS = {
    "\u0300": (r"\`", r"\grave"),
    "\u0301": (r"\'", r"\acute"),
    "\u0302": (r"\^", r"\hat"),
    "\u0303": (r"\~", r"\tilde"),
    "\u0304": (r"\=", r"\bar"),
    "\u0305": (r"\=", r"\bar"),
    "\u0306": (r"\u", r"\breve"),
    "\u0307": (r"\.", r"\dot"),
    "\u0308": (r"\"", r"\ddot"),
    "\u030a": (r"\r", r"\mathring"),
    "\u030b": (r"\H", r"\ddot"),
    "\u030c": (r"\v", r"\check"),
    "\u0327": (r"\c", ""),
}
# A character with the accents that follow it.
CLUSTER = re.compile(r".[\u0300-\u036f]*", re.DOTALL)
_NOT_ASCII = re.compile(r"[A-Za-z][\u0300-\u036f]+|[^ -~\n][\u0300-\u036f]*")


def in_text(cluster: str) -> str:
    """LaTeX for one character with its accents, outside mathematics."""
    cluster = unicodedata.normalize("NFC", cluster)
    if cluster in _TEXT:
        return _TEXT[cluster]
    if cluster.isspace():
        return " " if cluster == " " else "~"
    if cluster.isascii() and cluster.isprintable():
        return cluster
    letter, *accents = list(unicodedata.normalize("NFD", cluster))
    if letter.isascii() and letter.isalpha() and set(accents) <= _ACCENTS.keys():
        for accent in accents:
            letter = f"{_ACCENTS[accent][0]}{{{letter}}}"
        return letter
    position, plain = _script(cluster)
    if position:
        command = r"\textsuperscript" if position == "^" else r"\textsubscript"
        return f"{command}{{{in_text(plain)}}}"
    return rf"\ensuremath{{{_sign(cluster)}}}"


def in_mathematics(formula: str) -> str:
    """The LaTeX of a formula, with a command for each character that is not ASCII."""
    composed = unicodedata.normalize("NFC", formula)
    composed = re.sub(r"(?<=[_^])[^ -~][\u0300-\u036f]*", r"{\g<0>}", composed)
    return _NOT_ASCII.sub(lambda match: rf"\ensuremath{{{_sign(match[0])}}}", composed)


def _sign(cluster: str) -> str:
    """LaTeX for one character with its accents, within mathematics."""
    if cluster in _MATHEMATICS:
        return _MATHEMATICS[cluster]
    if cluster in _TEXT or cluster.isspace():
        return rf"\text{{{in_text(cluster)}}}"
    position, plain = _script(cluster)
    if position:
        return f"{{}}{position}{{{_sign(plain)}}}"
    letter, *accents = list(unicodedata.normalize("NFD", cluster))
    is_known = letter in _MATHEMATICS or (letter.isascii() and letter.isprintable())
    if not is_known or not set(accents) <= _ACCENTS.keys():
        return "".join(rf"\text{{\footnotesize[U+{ord(each):04X}]}}" for each in cluster)
    written = _sign(letter) if letter in _TEXT else _MATHEMATICS.get(letter, letter)
    for accent in accents:
        written = f"{_ACCENTS[accent][1]}{{{written}}}"
    return written


def _script(cluster: str) -> tuple[str, str]:
    """For a superscript or subscript such as ², the sign ^ or _ and the plain character."""
    plain = unicodedata.normalize("NFKC", cluster)
    tag = unicodedata.decomposition(cluster[0]).partition(" ")[0]
    if len(plain) > 1 or plain == cluster:
        return "", cluster
    return {"<super>": "^", "<sub>": "_"}.get(tag, ""), plain
