"""The names, words and signs that the notations know."""

_GREEK_NAMES = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"""
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True))


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _by_spelling(**spellings: str) -> dict[str, str]:
    return {spelling: name for name, listed in spellings.items() for spelling in listed.split()}


# Other names for functions of the claim language, with the same arguments.
ALIASES = _by_spelling(
    sum="Sum add",
    product="Product prod mul",
    binomial="Binomial binom choose comb nCr",
    factorial="Factorial",
    rf="RisingFactorial Pochhammer pochhammer",
    ff="FallingFactorial FactorialPower",
    floor="Floor",
    ceiling="Ceiling ceil",
    Mod="mod modp",
    min="Min",
    max="Max",
    abs="Abs",
    qbinomial="QBinomial",
    qpochhammer="QPochhammer",
    f="rank_sum_gf",
    g="partition_gf",
    h="cumulative_partition_gf",
    harmonic="HarmonicNumber",
    fibonacci="Fibonacci",
    lucas="LucasL",
    catalan="CatalanNumber",
    bell="BellB",
    bernoulli="BernoulliB",
    factorial2="Factorial2 doublefactorial",
    stirling2="StirlingS2 Stirling2",
    qfactorial="QFactorial",
)

# In LaTeX these letters, set upright and with a subscript, are named numbers.
UPRIGHT = {"H": "harmonic", "F": "fibonacci", "L": "lucas", "C": "catalan"}

# What a letter with so many subscripts often stands for.
CUSTOMARY = {
    ("H", 1): "harmonic(n)",
    ("H", 2): "harmonic(n, r)",
    ("F", 1): "fibonacci(n)",
    ("L", 1): "lucas(n)",
    ("C", 1): "catalan(n) or binomial(n, k)",
    ("B", 1): "bernoulli(n) or bell(n)",
    ("S", 2): "stirling2(n, k)",
    ("delta", 2): "If(i = j, 1, 0)",
    ("δ", 2): "If(i = j, 1, 0)",
    **{(name, 3): f"{name}(n, k, x)" for name in "fgh"},
}

# Functions of other systems. Taken for a sequence or a factor, they would give a claim another meaning.
FOREIGN = _words(
    """sqrt exp log ln lg sin cos tan cot sinh cosh tanh gcd lcm sign sgn frac round trunc irem iquo
    Sqrt Exp Log Sin Cos Tan Cot Sinh Cosh Tanh GCD LCM Sign Round IntegerPart FractionalPart Gamma GAMMA Beta
    Zeta Prime EulerE EulerPhi PartitionsP PolyGamma Multinomial Subfactorial Integrate Limit Table Total"""
)
# These end an expression, wherever they stand.
KEYWORDS = _words(
    "even odd for if integer integers indeterminate indeterminates mod choose or is in otherwise"
)
# Side by side with a factor, these are no symbols.
PROSE = _words(
    """not where when given then else of to from over times plus minus div divides divisible by all any with
    positive negative nonnegative prime real squared cubed Σ Π"""
)
# Subscripts that are words, whatever their letters stand for.
LABELS = _words("min max lo hi in out obs new old sum tot all avg var")

INFINITE = _words("∞ Infinity zoo")
BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "⌊": "⌋", "⌈": "⌉", "⟨": "⟩", r"\lvert": r"\rvert"}
BIG_OPERATORS = _by_spelling(sum="∑ Σ Sigma sum Sum", product="∏ Π Pi prod product Product")
SIGNS = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys(["·", "×", "⋅", "∗", r"\cdot", r"\times", r"\ast"], "*"),
    **dict.fromkeys(["≥", "⩾", "=>", r"\ge", r"\geq", r"\geqslant"], ">="),
    **dict.fromkeys(["≤", "⩽", "=<", r"\le", r"\leq", r"\leqslant"], "<="),
    **dict.fromkeys(["≠", "<>", r"\ne", r"\neq", r"\not="], "!="),
    **dict.fromkeys(["and", "&&", "&", "∧", r"\land", r"\wedge"], "and"),
    **dict.fromkeys(["∨", r"\lor", r"\vee"], "or"),
    **dict.fromkeys(["~", "¬", r"\neg", r"\lnot"], "not"),
    **dict.fromkeys(["...", "…", r"\dots", r"\ldots", r"\cdots"], "..."),
    **dict.fromkeys([r"\bmod", r"\mod"], "mod"),
    **dict.fromkeys(["∈", r"\in"], "in"),
    **dict.fromkeys(["÷", r"\div"], "/"),
    **dict.fromkeys([r"\dfrac", r"\tfrac", r"\cfrac"], r"\frac"),
    **dict.fromkeys([r"\dbinom", r"\tbinom"], r"\binom"),
    **{"**": "^", "==": "=", "/;": "if", r"\coloneqq": ":=", r"\equiv": "≡", r"\lt": "<", r"\gt": ">"},
    **{r"\sum": "∑", r"\prod": "∏", r"\infty": "∞", r"\vert": "|", r"\lbrace": r"\{", r"\rbrace": r"\}"},
    **{r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉", r"\langle": "⟨", r"\rangle": "⟩"},
    **{r"\lbrack": "[", r"\rbrack": "]"},
}
