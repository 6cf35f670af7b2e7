"""Reads feature files. Whatever it does not understand becomes a scenario that fails."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

Table = list[list[str]]


@dataclass
class Step:
    text: str
    doc: str = ""
    table: Table = field(default_factory=list)


@dataclass
class Scenario:
    name: str
    steps: list[Step] = field(default_factory=list)
    examples: list[Table] = field(default_factory=list)
    is_outline: bool = False


def _cells(line: str) -> list[str]:
    escapes = {"\\\\": "\\", "\\|": "|", "\\n": "\n"}
    cells = re.findall(r"((?:\\.|[^\\|])*)\|", line[1:])
    return [re.sub(r"\\[\\|n]", lambda match: escapes[match[0]], cell.strip()) for cell in cells]


def _doc_string(opening: str, lines: Iterator[str]) -> str:
    indent = len(opening) - len(opening.lstrip())
    body = []
    for line in lines:
        if line.strip() == '"""':
            break
        body.append(line[:indent].lstrip() + line[indent:])
    return "\n".join(body)


def _fill(step: Step, values: dict[str, str]) -> Step:
    def fill(text: str) -> str:
        return re.sub(r"<(\w+)>", lambda match: values.get(match[1], match[0]), text)

    return Step(fill(step.text), fill(step.doc), [list(map(fill, row)) for row in step.table])


def _instances(scenario: Scenario) -> list[Scenario]:
    if not scenario.is_outline:
        return [scenario]
    rows = [
        dict(zip(table[0], row, strict=True)) for table in scenario.examples for row in table[1:]
    ]
    if not rows:
        return [Scenario(scenario.name, [Step("an outline without examples")])]
    return [
        Scenario(f"{scenario.name} #{number}", [_fill(step, row) for step in scenario.steps])
        for number, row in enumerate(rows, 1)
    ]


def _scenarios(path: Path) -> list[Scenario]:
    background = current = Scenario("")
    scenarios = []
    table: Table = []
    lines = iter(path.read_text(encoding="utf-8").split("\n"))
    for raw in lines:
        line = raw.strip()
        if not line or line.startswith(("#", "@", "Feature:", "Background:")):
            continue
        if match := re.fullmatch(r"Scenario( Outline)?:\s*(.*)", line):
            steps = [replace(step) for step in background.steps]
            current = Scenario(f"{path.stem} {match[2]}", steps, is_outline=bool(match[1]))
            scenarios.append(current)
        elif line.startswith("Examples:"):
            current.examples.append(table := [])
        elif line.startswith("|"):
            table.append(_cells(line))
        elif line == '"""':
            current.steps[-1].doc = _doc_string(raw, lines)
        else:
            text = re.sub(r"^(Given|When|Then|And|But) ", "", line)
            current.steps.append(Step(text, table=(table := [])))
    return [instance for scenario in scenarios for instance in _instances(scenario)]


def read_feature(path: Path) -> list[Scenario]:
    """The file's scenarios, with one for each example of an outline."""
    try:
        return _scenarios(path)
    except (ValueError, IndexError) as error:
        return [Scenario(path.stem, [Step(f"an unreadable file: {error!r}")])]
