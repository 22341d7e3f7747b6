"""Small pieces of HTML, in which users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape


def paragraph(text: str, style: str = "") -> str:
    return f'<p style="{style}">{escape(text)}</p>' if text else ""


def table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], numeric: Sequence[bool]
) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        sides = ("right" if each else "left" for each in numeric)
        parts = (
            f'<{tag} style="text-align:{side}">{escape(str(cell))}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', headings)}</thead><tbody>{body}</tbody></table>"


def block(*parts: str) -> str:
    """The classes keep Jupyter from reading a dollar sign as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
