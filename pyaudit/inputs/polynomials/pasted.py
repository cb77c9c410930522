"""What was copied from a console, a chat or a paper, as plain assignments or a plain display."""

import re
from functools import partial

from pyaudit.errors import InputError

_PROMPT = r"(?:>{1,3}|In \[\d+\]:) ?"
_CONSOLE = (
    (r"(?m)^Out\[\d+\]: ?", ""),
    # The name that was asked for labels the answer, unless the answer has a label of its own.
    (
        rf"(?m)^{_PROMPT}(?:(?:print|disp|dput)\()?(?:\w+[$.](?=\w{{2}}|C))?([^\W\d]\w*)\)?"
        r"[ \t]*$(?!\s*(?:>|(?!ans )\w[\w(:,){} ]*=))(\s*)(?:ans =)?",
        r"\1 =\2",
    ),
    (r"(?m)^([^\W\d]\w*)[ \t]*$(?=\s*(?:\[\[ *-?[\d.]+[ ,e]|array\())", r"\1 ="),
    # MATLAB's live editor, and Octave's pages and cells.
    (r"(?m)(?<==) \d+×\d+[ \t]*$", ""),
    (r"(?m)^ *10\^?([-+]?\d+) ×[ \t]*$", r"1e\1 *"),
    (r"(?m)(?<==\n)\{$(?=\s*\[1,1\] =$)", ""),
    (r"(?m)^ *(?:ans\(:,:,(\d+)\)|\[1,(\d+)\]) =$", r"lag \1\2"),
    (r'(?m)^\d+ x \d+ Matrix of class "dgeMatrix"$', ""),
)
_ROW = r"[-+\d.eE ]++"
_ROWS = (  # Stata's (1, 2 \ 3, 4) and GAUSS's {1 2, 3 4}
    (rf"(?:\bmat(?:rix)? (\w+ ?= ?))?\(((?:{_ROW}[,\\])++{_ROW})\)", "\\"),
    (rf"(?:\blet (\w+ ?= ?))?\{{((?: ?[-+\d.eE]++ ++[-+\d.]{_ROW},)++{_ROW})\}}", ","),
)
_MATRIX = r"\{(?:[pbBv]?(?:small)?matrix\*?|array|tabular)\}"
_LATEX = (
    (
        r"(?<!\\)%.*|\$|(?<!\\)\\[\[\]()]|\\(?:hline|toprule|midrule|bottomrule|centering|nonumber)",
        "",
    ),
    (
        r"\\(?:begin|end)\{(?:equation|align|aligned|eqnarray|gather|displaymath|table)\*?\}(?:\[[htbpH!]+\])?",
        "",
    ),
    (r"\\(?:left|right|[bB]igg?[lr]?)\s*[()\[\].](?=\s*\\begin)", ""),
    (r"(\\end\{[\w*]+\})\s*\\(?:right|[bB]igg?[lr]?)\s*[()\[\].]", r"\1"),
    (r"\\(?:left|right|[bB]igg?[lr]?)\b|\\(?:h?phantom|label)\{[^}]*\}|\^\{\*+\}", ""),
    (r"(?s)\\pmatrix\{(.*?)\}", r"\\begin{matrix}\1\\end{matrix}"),
    (r"\{,\}", "."),
    (r"\\\\(?:\[\w+\])?|\\cr\b", ";"),
    (r"\\[,;:! ]|\\q?quad|~|\\text\{\s*and\s*\}", " "),
    (r"(?<=\d)\s*\\(?:times|cdot)\s*10\^\{?([-+]?\d+)\}?", r"e\1"),
    (r"\\(?:times|cdot)\b", "*"),
    (r"(?<!\d)(?<!\d )\\[dt]?frac(?:\{(-?\d+)\}\{(\d+)\}|(\d)(\d))", r"\1\3/\2\4"),
    (r"\^\{?(?:\\top|\\prime|T)\b\}?", "'"),
    (r"\\(?:hat|widehat|math[a-z]+|boldsymbol|bm|text)\b", ""),
    (r"\\(?=(?:var)?(?:[Tt]heta|[Ss]igma|Omega|[Pp]hi|epsilon|eta|[mn]u))", ""),
    (r"&?\s*=\s*&?", "="),
)
_SUMMARY = re.compile(
    r"(?m)^sigma\^2 (estimated as|=).*log likelihood|^.?L\d+\.e\(|^ *arima with properties"
    r"|(?i:(coef|estimate|value).{1,30}(std\.? ?err|standard ?error).{1,30}\b[tz](\b|stat))"
)


def plain_text(text: str, notes: list[str]) -> str:
    text = re.sub(r"(?s)\A\s*```\w*\n(.*)```\s*\Z", r"\n\1", text)
    if not re.search(r"(?m)^(?!##|#>).", text):  # knitr and reprex comment all that R prints
        text = re.sub(r"(?m)^.. ?", "", text)
    if re.match(r'\s*(\[\s*)?\{\s*"', text):  # JSON
        return text
    for pattern, replacement in _CONSOLE:
        text = re.sub(pattern, replacement, text)
    for pattern, end in _ROWS:
        text = re.sub(pattern, partial(_bracketed, end), text)
    if "\nlag 1\n" in text:
        text = re.sub(r"(?m)^\}$", "", text)
    if "\\begin{" in text or re.fullmatch(r"""\$[^\n"']*\$\n?|[^\n"'\\]*\\[^\n"']*\n?""", text):
        return _from_latex(text)
    # MTS prints its search, and then the matrices. A lag 0 or a seasonal factor changes them.
    start = re.search(
        r"(?ms)^Estimates in matrix form:.*?^(?=(AR|MA) coefficient matrix)", text[:99_999]
    )
    if start and not re.search("lag-0|Seasonal|Regular", text):
        text = "\n" * (count := text.count("\n", 0, start.end())) + text[start.end() :]
        notes.append(f"Left out: lines 1 to {count}, which MTS prints before its matrices.")
    if _SUMMARY.search(text) and not re.search(r"(?im)^\W*(theta|θ)\W*$", text):
        raise InputError(
            "this is the printed summary of a fit. Give the file that R's saveRDS writes, the"
            ' matrices, or a polynomial such as "1 + 0.63z + 0.36z^2"; the results of statsmodels'
            " go to reference.from_statsmodels"
        )
    if re.search(r"(?m)^[^\W\d]\w*:[ \t]*\n *- ", text):
        raise InputError(
            "YAML's lists are not read; write the matrix as in Theta: [[4, -3], [5, 4]]"
        )
    if re.search(r"(?m)^# ndims: [3-9]", text):
        raise InputError("this is Octave's text with a stack in it; save it with save -v7")
    return text


def _bracketed(end: str, found: re.Match[str]) -> str:
    return f"{found[1] or ''}[{found[2].replace(end, ';')}]" if end in found[2] else found[0]


def _from_latex(text: str) -> str:
    """As MATLAB would have it. What is left over, the parsers refuse."""
    for pattern, replacement in _LATEX:
        text = re.sub(pattern, replacement, text)
    environment = re.compile(rf"(?s)\\begin{_MATRIX}(?:\[\w\]|\{{[lcr| ]+\}})?(.*?)\\end{_MATRIX}")
    if "tabular" in text and (table := environment.fullmatch(text.strip())):  # it may have names
        return re.sub(r"\s", "", table[1]).replace("&", "\t").replace(";", "\n")

    def matrix(found: re.Match[str]) -> str:
        body = re.sub(r"[\s{}]", "", found[1])
        if re.search(r"(?:^|[&;])&|&(?:;|$)", body):
            raise InputError("the LaTeX matrix has an empty entry; write 0")
        if re.search(r"(?:^|[&;])\([\d.]+\)(?:[&;]|$)", body):
            raise InputError("the LaTeX matrix has numbers in brackets; remove the standard errors")
        return f"[{body.replace('&', ' ')}]"

    text = re.sub(r"_\{(t[^}]*)\}", r"_(\1)", environment.sub(matrix, text))
    text = re.sub(r"(?<=\d)\s*(?=\[)", "*", re.sub("[{}]", "", text))
    return re.sub(r"\s+", " ", text).strip(" .,;")
