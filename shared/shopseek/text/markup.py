"""HTML and shortcodes in a product's text.

An import turns HTML into text with `visible_text`. Markup that came through the API stays stored, and must match
nothing. Every pattern here takes linear time, which neither Python's `html.parser` nor an HTML5 tree builder does on
unclosed comments or deep nesting.
"""

import html
import re

# Each alternative stops at the next "<" or "[", and never gives back what it has matched.
_MARKUP = re.compile(
    r"<(style|script)\b[^<>]*+>[^<]*|<!--[^<]*?-->|</?[a-z][\w:-]*+(?:\s[^<>=]*+=[^<>]*+|\s*+/?)>"
    r"|\[/[a-z_][\w-]*+\]|\[[a-z]++_[\w-]++\]|\[[a-z_][\w-]*+ [^\[\]=]*+=[^\[\]]*+\]",
    re.IGNORECASE,
)
# Whatever is left open matches to the end of the text, so no stretch is scanned twice.
_TOKEN = re.compile(
    r"<!--.*?(?:--\s*+>|\Z)|<(?P<raw>script|style)(?=[\s>])[^>]*+(?<!/)>.*?(?:</\s*+(?P=raw)\s*+>|\Z)"
    r"""|<(?P<closing>/?)(?P<tag>[a-z][^\s/>]*+)(?:[^>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?)*+>?|<[!?/][^>]*+>?""",
    re.IGNORECASE | re.DOTALL,
)
_BLOCKS = {"blockquote", "br", "dd", "div", "dt", "h1", "h2", "h3", "h4", "h5", "h6", "hr", "li", "ol", "p", "tr", "ul"}
_HIDDEN = {"head", "iframe", "noscript", "script", "style", "svg", "template"}
_HUGE_REFERENCE = re.compile(r"&#\d{20,}+;?")  # `html.unescape` raises on thousands of digits


def visible_text(markup: str) -> str:
    """The text that a browser shows, with a line break around each block."""
    parts, hidden_depth, end = [], 0, 0
    for token in _TOKEN.finditer(markup):
        if not token[0].endswith(">") and not token[0].startswith("<!--") and not token["raw"]:
            break  # `under <a metre`: no tag, but text
        if not hidden_depth and token.start() > end:
            parts.append(decoded(markup[end : token.start()]))
        tag, end = (token["tag"] or "").lower(), token.end()
        if tag in _BLOCKS or (tag in ("td", "th") and not token["closing"]):
            parts.append("\n" if tag in _BLOCKS else " ")
        elif tag in _HIDDEN and not token[0].endswith("/>"):
            hidden_depth = max(0, hidden_depth + (-1 if token["closing"] else 1))
    return "".join(parts) + ("" if hidden_depth else decoded(markup[end:]))


def decoded(text: str) -> str:
    """With characters in place of entities."""
    return html.unescape(_HUGE_REFERENCE.sub("\ufffd", text)) if "&" in text else text


def blank_markup(text: str) -> str:
    """With spaces in place of markup, so that offsets into the text still hold."""
    return _MARKUP.sub(lambda found: " " * len(found[0]), text) if "<" in text or "[" in text else text


def without_markup(text: str) -> str:
    """With a line break in place of markup, and entities decoded."""
    text = decoded(text)
    return _MARKUP.sub("\n", text) if "<" in text or "[" in text else text
