"""Reading a report as a person would: its words, and its code."""

import html
import re


def words_of(page):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL))


def code_of(page):
    return "".join(map(html.unescape, re.findall(r"<code>(.*?)</code>", page, re.DOTALL)))


def remade(page, variable="fit", **given):
    """Run the report's code, with only those of the variables that it asks for."""
    code = code_of(page)
    names = {name: value for name, value in given.items() if f"# {name}:" in code}
    exec(code, names)
    return names[variable]
