"""Checks or infers the type of a CSV column, which is staged as text and converted by SQL.

A batch is tested by one regular expression over its cells, joined by zero bytes.
"""

import re
from collections.abc import Callable, Sequence

from ..values import Typed, Value, to_literal
from . import cells
from .headings import Heading
from .options import Options
from .source import Source, shown


class _Spelling:
    """One way in which a whole column may be written."""

    def __init__(self, pattern: str, sql: str, accepts: Callable[[str], bool] | None = None):
        """`accepts` decides for cells that the pattern does not match."""
        self.sql = sql
        self._all = re.compile(f"(?:(?:{pattern})?\0)*+")
        self._accepts = accepts

    def first_misfit(self, joined: str) -> int | None:
        start = 0
        while (found := self._all.match(joined, start)) and found.end() < len(joined):
            start = joined.index("\0", found.end()) + 1
            if not (self._accepts and self._accepts(joined[found.end() : start - 1])):
                return joined.count("\0", 0, found.end())
        return None


def _grouped(separators: str, mark: str) -> str:
    whole = rf"0|[1-9][0-9]{{0,14}}|[1-9][0-9]{{0,2}}(?:[{separators}][0-9]{{3}})+"
    return rf"-?(?:{whole})(?:[{mark}][0-9]+(?:[eE][+-]?[0-9]+)?)?"


def _is_long(text: str) -> bool:
    return bool(re.fullmatch("[+-]?[0-9]{1,40}", text)) and -(2**63) <= int(text) < 2**63


_SPACES = "\u00a0\u202f"  # No-break spaces. With plain ones it would be a phone number.
_INTEGER = _Spelling("-?[1-9][0-9]{0,17}+|0", "{}::bigint", cells.is_canonical_integer)
# Not a long run of digits, whose last ones a float would lose, nor what could be a hash.
_FLOAT = _Spelling(
    rf"-?(?:(?:0|[1-9][0-9]*)?\.[0-9]+(?:[eE][+-]?[0-9]{{1,3}})?|[1-9][eE][+-][0-9]{{1,3}}"
    rf"|0|[1-9][0-9]{{0,14}})|{cells.NOT_FINITE}",
    "{}::float8",
)
_BOOLEAN = _Spelling("(?i:true|false)", "{}::boolean")
_POINT = _Spelling(_grouped(f",{_SPACES}", "."), f"translate({{}}, ',{_SPACES}', '')")
_COMMA = _Spelling(_grouped(f".{_SPACES}", ","), f"translate({{}}, ',.{_SPACES}', '.')")
_WHOLE_FLOAT = _Spelling(r"-?[0-9]+(?:\.0)?", "{}")
_DECLARED = {
    "long": [_Spelling("[+-]?[0-9]{1,18}+", "{}::bigint", _is_long)],
    "double": [_Spelling(cells.FLOAT, "{}::float8"), _POINT, _COMMA],
    "boolean": [_Spelling("(?i:true|false|yes|no|0|1)", "{}::boolean")],
}
_NUMBER = re.compile(cells.FLOAT)


class Column:
    def __init__(self, heading: Heading, source: Source, options: Options) -> None:
        self._heading = heading
        self._source = source
        self._nulls = set(options.null)
        self._kind = kind = heading.type and cells.standard_type(heading.type)
        self._is_id = heading.role in ("id", "source", "target")
        self._read: Callable[[str], Value] | None = None
        self._spellings: list[_Spelling] = []  # Those that fit so far, best first.
        self._irregular: tuple[int, str] | None = None  # The first cell with a comma or a point.
        self._has_point = self._has_comma = False
        if heading.role in ("labels", "type") or kind == "string":
            return
        if self._is_id:
            self._kind = kind if kind == "long" else None
            self._spellings = [_INTEGER] if self._kind else [_INTEGER, _WHOLE_FLOAT]
        elif kind is None:
            self._spellings = [_INTEGER, _FLOAT, _BOOLEAN, _POINT, _COMMA]
        elif kind in _DECLARED:
            self._spellings = _DECLARED[kind]
        else:
            self._read = cells.reader(kind)
        if options.decimal == "comma":
            unfit = (_FLOAT, _POINT, _DECLARED["double"][0])
            self._spellings = [spelling for spelling in self._spellings if spelling not in unfit]
        elif options.decimal:
            self._spellings = [spelling for spelling in self._spellings if spelling is not _COMMA]
        self._decimal_given = options.decimal is not None

    def take(self, texts: list[str], lines: Sequence[int]) -> list[str]:
        """Checks the cells of a batch, and returns the text to stage for them."""
        if self._nulls:
            texts = ["" if text in self._nulls else text for text in texts]
        if self._read:
            return [text and self._literal(text, n) for text, n in zip(texts, lines, strict=True)]
        if self._spellings:
            self._narrow(texts, lines)
        return texts

    def _unfit(self, text: str, line: int) -> Exception:
        name = shown(self._heading.name)
        cause = f"{shown(text)} in column {name} is not of type {self._heading.type}"
        return self._source.error(line, cause)

    def _literal(self, text: str, line: int) -> str:
        assert self._read
        try:
            value = self._read(text)
        except ValueError:
            raise self._unfit(text, line) from None
        crs = self._heading.settings.get("crs")
        if crs and isinstance(value, Typed) and isinstance(value.argument, dict):
            value.argument.setdefault("crs", crs)
        return to_literal(value)

    def _narrow(self, texts: list[str], lines: Sequence[int]) -> None:
        joined = "\0".join(texts) + "\0"
        best = self._spellings[0]
        if best.first_misfit(joined) is None and best in (_INTEGER, *_DECLARED["long"]):
            # Every other way to write numbers covers integers, unless a float would round them.
            if len(self._spellings) > 1 and joined.strip("\0"):
                exact = self._is_id or max(map(len, texts)) <= 15
                kept = [spelling for spelling in self._spellings if spelling is not _BOOLEAN]
                self._spellings = kept if exact else [best]
            return
        misfits = {spelling: spelling.first_misfit(joined) for spelling in self._spellings}
        self._spellings = [spelling for spelling, misfit in misfits.items() if misfit is None]
        if not self._spellings:
            position = max(misfit or 0 for misfit in misfits.values())
            if self._kind:
                raise self._unfit(texts[position], lines[position])
            self._explain_text(texts, position, lines[position])
            return
        self._has_point |= "." in joined
        self._has_comma |= "," in joined
        if not self._irregular and (found := re.search("[.,]", joined)):
            position = joined.count("\0", 0, found.start())
            self._irregular = lines[position], texts[position]

    def _explain_text(self, texts: list[str], position: int, line: int) -> None:
        """One "n/a" or one row of totals makes text of a column of numbers."""
        numbers = sum(map(bool, map(_NUMBER.fullmatch, texts)))
        if numbers * 2 > sum(map(bool, texts)) and not _NUMBER.fullmatch(texts[position]):
            name, text = shown(self._heading.name), shown(texts[position])
            if self._is_id and re.fullmatch(r"(?i)(grand )?totals?:?|sum:?", texts[position]):
                hint = f"Remove it, or give --column '{self._heading.name}:string'."
                raise self._source.error(line, "this looks like a row of totals", hint=hint)
            message = f"column {name} is read as text because of {text}; see --null and --column"
            self._source.notice(line, message)

    @property
    def shows_decimal_comma(self) -> bool:
        return self._spellings == [_COMMA] and self._has_comma

    def holds_integers(self) -> bool:
        """For a column of ids, after its last batch."""
        if self._spellings == [_WHOLE_FLOAT] and self._irregular:
            raise self._ambiguous("an integer or text", "Write the ids without decimals")
        return _INTEGER in self._spellings

    def sql(self, column: str, delimiter: str, decimal_comma: bool) -> str:
        """After the last batch. `decimal_comma` is whether another column has proved to use one."""
        if self._read:
            return f"{column}::tendril.value"
        if not self._spellings:
            return column
        spelling = self._spellings[0]
        if self._irregular and _COMMA in self._spellings and not self._decimal_given:
            spelling = self._choose_decimal_mark(delimiter, decimal_comma)
        if spelling not in (_POINT, _COMMA):
            return spelling.sql.format(column)
        fractions = self._has_point if spelling is _POINT else self._has_comma
        return spelling.sql.format(column) + ("::float8" if fractions or self._kind else "::bigint")

    def _choose_decimal_mark(self, delimiter: str, decimal_comma: bool) -> _Spelling:
        best = self._spellings[0]
        if decimal_comma and (delimiter != "," or self._kind):
            return _COMMA
        # Those who write 1.234 for a thousand also put semicolons between fields.
        if best not in (_POINT, _COMMA) and (delimiter != ";" or self._kind):
            return best
        raise self._ambiguous("more than one thing", "Give --decimal point or --decimal comma")

    def _ambiguous(self, meanings: str, remedy: str) -> Exception:
        assert self._irregular
        line, text = self._irregular
        name = self._heading.name
        cause = f"{shown(text)} in column {shown(name)} could mean {meanings}"
        return self._source.error(line, cause, hint=f"{remedy}, or --column '{name}:string'.")
