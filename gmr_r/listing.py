"""Turning Pandoc's highlighted LaTeX listings back into code."""

import re

_BLOCK = re.compile(r"\\begin\{Highlighting\}(?:\[\])?(.*?)\\end\{Highlighting\}", re.DOTALL)
_TOKEN = re.compile(r"\\(text[a-z]+)\{\}|\\[A-Za-z]+Tok\{|\\([~^])\{\}|\\(.)|[{}]")
_NAMED = {
    "textless": "<",
    "textgreater": ">",
    "textbackslash": "\\",
    "textquotesingle": "'",
    "textasciitilde": "~",
    "textasciigrave": "`",
    "textbar": "|",
}


def listing_code(latex: str) -> list[str]:
    """The code of each listing. In one, a bare brace is markup and an escaped brace is code."""

    def plain(token: re.Match[str]) -> str:
        named, accent, escaped = token.groups()
        return _NAMED.get(named, token[0]) if named else accent or escaped or ""

    return [_TOKEN.sub(plain, block) for block in _BLOCK.findall(latex)]
