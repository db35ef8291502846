"""The papers in which the methods were published."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Paper:
    """authors: each as "Surname, Initials". issued_as: for a work that is in no journal.

    url: where a work without a DOI can be read.
    """

    key: str
    authors: tuple[str, ...]
    year: int
    title: str
    journal: str | None = None
    volume: str | None = None
    pages: str | None = None
    issued_as: str | None = None
    doi: str | None = None
    url: str | None = None

    @property
    def surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors]

    @property
    def short(self) -> str:
        """Such as "Dormand and Prince 1980", or "Niegemann et al. 2012"."""
        names = self.surnames
        who = " and ".join(names) if len(names) <= 2 else f"{names[0]} et al."
        return f"{who} {self.year}"

    @property
    def citation(self) -> str:
        *first, last = (" ".join(reversed(author.split(", "))) for author in self.authors)
        who = f"{', '.join(first)} and {last}" if first else last
        where = (self.journal or self.issued_as, self.volume, f"({self.year})", self.pages)
        return f"{who}, {self.title}, {' '.join(filter(None, where))}"


@cache
def papers() -> dict[str, Paper]:
    listed = tomllib.loads(Path(__file__).with_name("papers.toml").read_text(encoding="utf-8"))
    return {
        key: Paper(key=key, **facts | {"authors": tuple(facts["authors"])})
        for key, facts in listed.items()
    }
