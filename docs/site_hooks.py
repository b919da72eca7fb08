"""What MkDocs needs to make a site of pages that are written as plain Markdown."""

import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The README is the first page."""
    readme = (Path(config.docs_dir).parent / "README.md").read_text(encoding="utf-8")
    text = re.sub(r"\]\((?!docs/)", "](../", readme).replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Formulas become MathML, which needs no network. Links out of docs/ become their text."""
    markdown = re.sub(
        r"(?s)```math\n(.*?)```",
        lambda block: f"<div style='margin: 1em 0'>{convert(block[1], display='block')}</div>",
        markdown,
    )
    # Python-Markdown would print the backslash that keeps GitHub from striking text out.
    return re.sub(r"\[([^\]]*)\]\(\.\./[^)]*\)", r"\1", markdown).replace("\\~", "~")
