"""Markup that reached a product's text through the API. Tags, comments and shortcodes must match nothing."""

import html
import re

# Each alternative stops at the next "<" or "[", so that unclosed markup cannot take quadratic time.
_MARKUP = re.compile(
    r"<(style|script)\b[^<>]*>[^<]*|<!--[^<]*?-->|</?[a-z][\w:-]*(?:\s[^<>]*=[^<>]*|\s*/?)>"
    r"|\[/[a-z_][\w-]*\]|\[[a-z]+_[\w-]+\]|\[[a-z_][\w-]* [^\[\]]*=[^\[\]]*\]",
    re.IGNORECASE,
)


def blank_markup(text: str) -> str:
    """With spaces in place of markup, so that offsets into the text still hold."""
    return _MARKUP.sub(lambda found: " " * len(found[0]), text) if "<" in text or "[" in text else text


def without_markup(text: str) -> str:
    """With a line break in place of markup, and entities decoded."""
    text = html.unescape(text) if "&" in text else text
    return _MARKUP.sub("\n", text) if "<" in text or "[" in text else text
