"""The words by which a method is found, and how well a search matches them.

The site takes its words and phrases from here. Its script repeats `score` and `split_words`, and a
test in a browser checks that it agrees with `list --search`.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from catalog.common.values import Json
from catalog.published.collection import identify

STOP_WORDS = re.compile("an?|al|and|by|et|for|in|methods?|of|on|schemes?|the|with")
# A shorter word may be the start of some id by chance.
SHORTEST_ID = 6
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
# Phrases that count as one word, however they are spelled. They apply to a search too.
PHRASES = (
    *((rf"\b{word} order\b", f"order{n}") for n, word in enumerate(_ORDINALS, start=1)),
    (r"\b(\d)(?:st|nd|rd|th) order\b", r"order\1"),
    (r"\border (\d)\b", r"order\1"),
    (r"\b(\d+) stages?\b", r"has\1stages"),
    (r"\blow storage\b", "lowstorage"),
)


def words_of(record: Json, description: str | None = None) -> list[list[str]]:
    """Four groups of words, the most telling first: names, their parts, facts, and background.

    description: that of the record's spectrum, if it is at hand.
    """
    names = [record["name"] or "", *record.get("aliases", ())]
    stages, order = record["stages"], record["order"]
    facts = [f"order {order}", f"{stages} stages", record["spectrum"], record["form"]]
    facts += ["SSP strong stability preserving"] * bool(record["ssp_coefficient"])
    facts += ["embedded pair with an error estimator"] * bool(record["estimator_order"])
    background = ["explicit Runge-Kutta"]
    if record["registers"] <= 3 < stages:
        background.append("low storage")
    titles = description or ""
    if record["form"] is None and (published := identify(record["id"], stages)):
        names += [published.name, *published.aliases.values()]
        # Papers write SSPRK(8,2) for the member ssprk2-s8.
        facts.append(f"{re.split('[^a-z]', published.name)[0]}({stages},{order})")
        facts += [published.purpose, *["DG"] * ("Galerkin" in published.purpose)]
        if published.scheme[0].isdigit():
            facts.append(f"{published.scheme} low storage")
        for paper in published.papers:
            facts += [*paper.surnames, str(paper.year)]
            background += [paper.doi or "", *paper.authors]
            titles += f" | {paper.title}"
    # An order in these is that of the discretization, or of one of the paper's other methods.
    from_titles = [word for word in split_words([titles]) if not word.startswith("order")]
    whole_names = ["".join(split_words([name])) for name in names]
    return [
        whole_names,
        split_words(names),
        split_words(facts),
        split_words(background) + from_titles,
    ]


def score(search: str, words: Sequence[Sequence[str]]) -> int:
    """0 unless every word of `search` is found in `words`; else the larger the better."""
    terms = split_words([search])
    scores = [
        max(
            _closeness(term, word) * (2 * len(words) - group)
            for group, members in enumerate(words)
            for word in members
        )
        for term in [term for term in terms if not STOP_WORDS.fullmatch(term)] or terms
    ]
    if "".join(terms) in words[0]:
        return 1000 * len(terms)
    return 1 + sum(scores) if all(scores) else 0


def best_matches(
    search: str, records: Iterable[Json], descriptions: Mapping[str | None, str | None]
) -> list[Json]:
    """The records that match, the best first. Equal ones keep their order.

    descriptions: of the spectra, by name.
    """

    def value_of(record: Json) -> int:
        is_id = len(search.strip()) >= SHORTEST_ID and record["id"].startswith(search.strip())
        return is_id or score(search, words_of(record, descriptions.get(record["spectrum"])))

    scored = [(value_of(record), record) for record in records]
    return [record for value, record in sorted(scored, key=lambda one: -one[0]) if value]


def _closeness(term: str, word: str) -> int:
    return 4 if word == term else 2 if word.startswith(term) else int(term in word)


def split_words(texts: Iterable[str | None]) -> list[str]:
    """Words without case, accents or punctuation. RK(4,5) becomes rk45."""
    text = unicodedata.normalize("NFKD", " | ".join(filter(None, texts))).casefold()
    text = re.sub(r" ?\((\d+), ?(\d+)\)", r"\1\2", text.replace("ø", "o"))
    text = re.sub(r"(?:[^\w|]|_)+", " ", re.sub("[\u0300-\u036f]", "", text))
    for pattern, word in PHRASES:
        text = re.sub(pattern, word, text)
    return text.replace("|", " ").split()
