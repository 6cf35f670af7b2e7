"""Reads the WordNet database files of Debian's wordnet-base; wndb(5) gives their format."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path("/usr/share/wordnet")

_PARTS_OF_SPEECH = {"noun": "n", "verb": "v", "adj": "a", "adv": "r"}

# WordNet lists most pointers from both ends. One end is enough for a graph.
_POINTER_TYPES = {
    "@": "IS_A",
    "@i": "INSTANCE_OF",
    "#p": "PART_OF",
    "#m": "MEMBER_OF",
    "#s": "SUBSTANCE_OF",
    "*": "ENTAILS",
    ">": "CAUSES",
    ";c": "IN_TOPIC",
    "\\": "PERTAINS_TO",
}
_SYMMETRIC_TYPES = {"!": "OPPOSITE_OF", "&": "SIMILAR_TO", "+": "SHARES_ROOT"}


@dataclass(frozen=True)
class Synset:
    """One meaning, and the words that express it."""

    key: str
    part_of_speech: str
    words: list[str]
    gloss: str
    pointers: list[tuple[str, str]]  # Relationship type and target key.


def _parse(line: str, part_of_speech: str) -> Synset:
    head, _, gloss = line.partition(" | ")
    fields = head.split()
    key = _PARTS_OF_SPEECH[part_of_speech] + fields[0]
    words_end = 4 + 2 * int(fields[3], 16)
    # An adjective may end in a position marker such as "(p)".
    words = [word.partition("(")[0].replace("_", " ") for word in fields[4:words_end:2]]
    pointers = set()
    for index in range(int(fields[words_end])):
        start = words_end + 1 + 4 * index
        symbol, offset, target_part = fields[start : start + 3]
        target = target_part + offset
        if symbol in _POINTER_TYPES:
            pointers.add((_POINTER_TYPES[symbol], target))
        elif symbol in _SYMMETRIC_TYPES and key < target:
            pointers.add((_SYMMETRIC_TYPES[symbol], target))
    return Synset(key, part_of_speech, words, gloss.strip(), sorted(pointers))


def read_synsets() -> list[Synset]:
    return [
        _parse(line, part_of_speech)
        for part_of_speech in _PARTS_OF_SPEECH
        for line in (FOLDER / f"data.{part_of_speech}").read_text().splitlines()
        if not line.startswith(" ")  # The licence.
    ]


def read_word_counts() -> Counter[str]:
    """How often each word occurs in the texts that were tagged with WordNet's senses."""
    counts: Counter[str] = Counter()
    for line in (FOLDER / "cntlist.rev").read_text().splitlines():
        sense, _, count = line.split()
        counts[sense.partition("%")[0].replace("_", " ")] += int(count)
    return counts
