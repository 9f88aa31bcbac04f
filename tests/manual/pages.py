"""The manual's pages, as lists of things to run."""

import re
from dataclasses import dataclass
from pathlib import Path

FENCE = re.compile(
    r"(?:^<!-- not run: (?P<excuse>[^\n]+) -->\n+)?^```(?P<language>\w*)\S*\n(?P<code>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)
RUN = ("sh", "rust", "python")
# Output, and files for other programs.
SHOWN = ("text", "json", "toml", "yaml", "dockerfile", "wgsl", "html")


@dataclass
class Snippet:
    page: Path
    line: int
    language: str
    code: str
    # Why CI cannot run it, from a comment `<!-- not run: REASON -->` above it.
    excuse: str | None

    def __str__(self) -> str:
        return f"{self.page.name}:{self.line}"

    @property
    def name(self) -> str:
        return re.sub(r"\W", "_", str(self).lower())

    @property
    def entry(self) -> str | None:
        """The function to call, if this is a whole Rust program or test."""
        found = re.search(r"^fn (main)\(|^#\[test\]\nfn (\w+)\(", self.code, re.MULTILINE)
        return found and (found[1] or found[2])

    @property
    def is_fragment(self) -> bool:
        return not self.excuse and (self.language == "python" or (self.language == "rust" and not self.entry))


def snippets(page: Path) -> list[Snippet]:
    """A page's snippets in order. A fragment goes on from those before it in its language, as a notebook's cell does,
    so together they are one snippet, which stands where the last does."""
    text, found = page.read_text(), list[Snippet]()
    for fence in FENCE.finditer(text):
        line = text.count("\n", 0, fence.start("code"))
        snippet = Snippet(page, line, fence["language"], fence["code"], fence["excuse"])
        if snippet.language not in RUN + SHOWN:
            raise SystemExit(f"{snippet}: a block's language must be one of {', '.join(RUN + SHOWN)}")
        before = next((it for it in found if it.is_fragment and it.language == snippet.language), None)
        if snippet.is_fragment and before:
            found.remove(before)
            snippet.line, snippet.code = before.line, f"{before.code}\n{snippet.code}"
        found.append(snippet)
    return [snippet for snippet in found if snippet.language in RUN]


def broken_links(page: Path) -> list[str]:
    """The links to files and headings of the project that lead nowhere."""

    def anchors(markdown: Path) -> set[str]:
        headings = re.findall(r"^#+ (.+)$", FENCE.sub("", markdown.read_text()), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    def leads_somewhere(link: str) -> bool:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors(target))

    links = re.findall(r"\]\(([^):]+)\)", FENCE.sub("", page.read_text()))
    return [link for link in links if not leads_somewhere(link)]
