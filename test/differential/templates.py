"""The forms of generated expressions, by the type of their value.

In a form, @int stands for an expression of that type, and #name for one of the words in WORDS.
@x is a fresh variable, which the expressions after @as_int may use as an integer.
"""


def _split(text: str) -> list[str]:
    return [form.strip() for form in text.replace("\n", ";").split(";") if form.strip()]


def _table(**texts: str) -> dict[str, list[str]]:
    return {name: _split(text) for name, text in texts.items()}


WORDS = _table(
    cmp="=; =; <>; <; <=; >; >=",
    quantifier="all; any; none; single",
    label="A; B; C; A; B; A|B; A&B; !A; %; !C; (A|C)&!B; B|Z",
    type="R; R; S; T; R|S; !R; S|T; R|Z",
    key="k; i; f; s; b; l; d; m; z",
    small="0; 1; 1; 2; 2; 3",
    signed="0; 1; 2; 3; -1; -2; 7",
    typename="""INTEGER; FLOAT; STRING; BOOLEAN; DATE; LIST<INTEGER>; LIST<ANY>; MAP; NULL; ANY
        INTEGER NOT NULL; INTEGER | FLOAT; LIST<STRING NOT NULL>; NOTHING; PROPERTY VALUE; NODE""",
    regex=r"'a.*'; '.*b.*'; '(?i)b'; '[a-c]+'; '\\w*'; '.'; 'a|ab'; '\\p{L}{2}'",
    rounding="'UP'; 'DOWN'; 'CEILING'; 'FLOOR'; 'HALF_UP'; 'HALF_DOWN'; 'HALF_EVEN'",
    zone="'Europe/Stockholm'; 'America/New_York'; 'Australia/Lord_Howe'; '+05:30'; '-08:00'; 'Z'",
    offset="'+05:30'; '-08:00'; 'Z'",
    date_unit="'millennium'; 'century'; 'decade'; 'year'; 'weekYear'; 'quarter'; 'month'; 'week'",
    time_unit="'day'; 'hour'; 'minute'; 'second'; 'millisecond'; 'microsecond'",
    date_field="year; quarter; month; week; weekYear; day; ordinalDay; dayOfWeek; dayOfQuarter",
    time_field="hour; minute; second; millisecond; microsecond; nanosecond",
    zone_field="timezone; offset; offsetMinutes; offsetSeconds",
    unit="years; months; weeks; days; hours; minutes; seconds; milliseconds; nanoseconds",
    part="""quarters; monthsOfYear; monthsOfQuarter; quartersOfYear; daysOfWeek; minutesOfHour
        secondsOfMinute; millisecondsOfSecond; nanosecondsOfSecond""",
    between="between; inMonths; inDays; inSeconds",
    math="sqrt; exp; log; log10; sin; cos; atan; asin; acos; degrees; radians; haversin",
    unary="""abs; sign; ceil; floor; round; sqrt; toInteger; toFloat; toBoolean; toString; size
        toIntegerOrNull; toFloatOrNull; toBooleanOrNull; toStringOrNull; head; last; tail; reverse
        isEmpty; toUpper; trim; valueType; toIntegerList; toFloatList; toStringList; toBooleanList
        properties; isNaN; char_length""",
    operator="+; -; *; /; %; ^; ||; IN; AND; OR; XOR; STARTS WITH; CONTAINS",
)

LITERALS = _table(
    int="0; 1; 1; 2; 3; -1; 5; $one",
    float="0.5; 1.5; -2.25; 0.125; $half",
    str="''; 'a'; 'ab'; 'b'; 'B'; ' a b '; 'é'; '1'; $text",
    bool="true; false",
    ints="[]; [1]; [1, 2]; [0, 3, 1]; [2, null]; $list",
    strs="[]; ['a']; ['ab', 'B']; ['a', null]",
    map="{}; {i: 1}; {i: 2, s: 'a'}; {s: null}; $map",
    date="date('2020-01-31'); date('2020-02-29'); date('1999-12-31'); date('2021-W52-7')",
    localtime="localtime('00:00'); localtime('12:31:14.645876123'); localtime('23:59:59.5')",
    time="time('12:00+01:00'); time('11:00Z'); time('23:30:01.001-08:00')",
    localdatetime="localdatetime('2020-03-29T02:30'); localdatetime('1969-12-31T23:59:59.999')",
    datetime="""datetime('2020-10-25T02:30[Europe/Stockholm]'); datetime('2020-01-31T12:00:01.5Z')
        datetime('2021-03-13T02:30-05:00[America/New_York]'); datetime('1960-02-29T01:00+05:30')""",
    duration="""duration('P1M'); duration('P1D'); duration('PT24H'); duration('PT-0.5S')
        duration('P1Y2M3DT4H5M6.7S'); duration('P-1M15DT-1H'); duration('PT0S')""",
    point="""point({x: 1, y: 2}); point({x: -1.5, y: 0, z: 3}); point({x: 4, y: 6})
        point({latitude: 55.6, longitude: 13}); point({latitude: -33.9, longitude: 151.2})""",
)

PARAMETERS = {"one": 1, "half": 0.5, "text": "ab", "list": [1, 3], "map": {"i": 1, "s": "a"}}

# The simplest forms that read a variable. Anything that mentions a type with no variable in scope
# is left out.
READS = _table(
    int="@node.k; @node.i; @node.i; @rel.i; @rel.k; length(@path); size(@rels); size(@nodes)",
    float="@node.f; @rel.f",
    str="@node.s; @node.s; @rel.s; type(@rel)",
    bool="@node.b; @rel.b; @node:#label; @rel:#type",
    ints="@node.l; [@x IN @nodes | @x.k]; [@x IN @rels | @x.k]; [@x IN nodes(@path) | @x.k]",
    map="properties(@node); properties(@rel); @node {.i, .s}; @node {.*}",
    date="@node.d",
    any="@node.m; @node.#key; @node['#key']",
)

# These never fail, so it does not matter which rows an engine evaluates them on.
SAFE = _table(
    int="""(@int + @int); (@int - @int); (@int * #signed); (@int / 2); (@int % 3); (- @int)
        abs(@int); sign(@int); size(@str); size(@ints); head(@ints); last(@ints); @ints[#signed]
        toInteger(@float); coalesce(@int, @int); nullIf(@int, @int); toInteger(@bool)
        CASE WHEN @bool THEN @int ELSE @int END; CASE @int WHEN 1, 2 THEN @int WHEN > 2 THEN 9 END
        reduce(@y = 0, @x IN @ints | @y + @as_int @int); @date.#date_field; size(labels(@node))
        size(keys(@node)); COUNT { @pattern }; COUNT { @pattern WHERE @bool }; startNode(@rel).k
        size([@chain | 1]); endNode(@rel).i; last(@nodes).k; head(@rels).i; nodes(@path)[1].k
        COUNT { MATCH @pattern RETURN DISTINCT @int AS v }
        COLLECT { MATCH @pattern RETURN @int AS v ORDER BY v LIMIT 1 }[0]""",
    float="""(@float + @int * 2); (@float * 0.75); abs(@float); coalesce(@float, @float)
        (toFloat(@int) + 0.25)""",
    str="""(@str + @str); (@str || @str); toUpper(@str); toLower(@str); trim(@str); reverse(@str)
        left(@str, #small); right(@str, #small); substring(@str, #small); toString(@int)
        replace(@str, 'a', @str); coalesce(@str, @str); head(@strs); toString(@date)
        CASE @str WHEN 'a' THEN @str WHEN STARTS WITH 'a' THEN 'p' ELSE @str END""",
    bool="""(@int #cmp @int); (@int #cmp @int); (@str #cmp @str); (@any #cmp @any)
        (@node.i #cmp #small); (@node.k #cmp @int); (@node.s #cmp @str); (@node.m #cmp @any)
        (@node.i IN @ints); (@node.s STARTS WITH @str); (@rel.i #cmp @int); (@node.d #cmp @date)
        (@node.f #cmp @float); (@node.l #cmp @ints); (0 < @int <= @int); (@float #cmp @int)
        (@bool AND @bool); (@bool AND @bool); (@bool OR @bool); (@bool XOR @bool); (NOT @bool)
        (@any IS NULL); (@any IS NOT NULL); (@int IN @ints); (@any IN [@any, @any])
        (@str ENDS WITH @str); (@str CONTAINS @str); (@str =~ #regex); (@any IS :: #typename)
        #quantifier(@x IN @ints WHERE @as_int @bool)
        #quantifier(@x IN @nodes WHERE @as_node @bool)
        #quantifier(@x IN @rels WHERE @as_rel @bool); (@node = @node); (@node <> @node)
        all(@x IN relationships(@path) WHERE @as_rel @bool); (@rel <> @rel); (@node IS NULL)
        (@node IN @nodes); (@rel IN @rels); ('A' IN labels(@node)); isEmpty(@ints)
        EXISTS { @pattern }; EXISTS { MATCH @pattern WHERE @bool }; exists(@link)
        (NOT @link); (@link OR @bool)
        EXISTS { MATCH @pattern WITH count(*) AS @x WHERE @x > 1 }""",
    ints="""[@int, @int]; (@ints + @ints); (@ints + [@int]); range(#signed, #signed); tail(@ints)
        reverse(@ints); @ints[#signed..]; @ints[#signed..#signed]; @ints[..@int]
        [@x IN @ints WHERE @as_int @bool]; [@x IN @ints | @as_int @int]
        COLLECT { MATCH @pattern RETURN @int AS v ORDER BY v }
        COLLECT { UNWIND [@chain WHERE @bool | @int] AS v RETURN v ORDER BY v DESC }""",
    strs="[@str, @str]; split(@str, 'b'); [@x IN @ints | toString(@x)]",
    map="{i: @int, s: @str}; @node {.k, i: @int}; @rel {.*, s: null}",
    date="(@date + duration({days: #signed})); (@date - duration({months: #signed}))",
    any="@int; @float; @str; @bool; @ints; @date; @map; null; @map.#key; coalesce(@any, @any)",
)

# These are evaluated exactly once, outside any graph, and may fail.
RISKY_LITERALS = _table(
    int="9223372036854775807; -9223372036854775808; 9007199254740993; 255; -7",
    float="0.0; -0.0; 1.0; 2.5; -2.5; 0.1; 1e21; 1e-7; 1e308; 123456.789; NaN; Infinity",
    str=r"'😀a'; 'ß'; 'İ'; 'e\u0301'; '1.5'; ' 7'; '-0'; '1e3'; 'TRUE'; 'a,b,,'; '\ta\n'; 'xxaxx'",
)

RISKY = _table(
    int="""(@int * @int); (@int / @int); (@int % @int); @ints[@int]; toInteger(@str)
        @localtime.#time_field; @datetime.#date_field; @datetime.#time_field; @datetime.epochMillis
        @datetime.epochSeconds; @duration.#unit; @duration.#part; @point.srid; sign(@float)""",
    float="""(@float + @float); (@float * @float); (@float / @float); (@float % @float)
        (@int / @float); (@int ^ #signed); (- @float); #math(@float); #math(@int); ceil(@float)
        floor(@float); round(@float); round(@float, #small); round(@float, #small, #rounding)
        toFloat(@str); toFloat(@int); atan2(@float, @float); point.distance(@point, @point)
        @point.x""",
    str="""(@str + @int); (@float + @str); toString(@float); toString(@temporal); ltrim(@str)
        rtrim(@str); btrim(@str, @str); trim(LEADING 'x' FROM @str)
        substring(@str, #signed, #small)
        left(@str, #signed); replace(@str, @str, @str); normalize(@str); normalize(@str, NFKD)
        valueType(@any); toString(@point); @point.crs""",
    bool="""(@temporal #cmp @temporal); (@datetime #cmp @datetime); (@time #cmp @time)
        (@duration #cmp @duration); (@point = @point); (@ints #cmp @ints); (@map #cmp @map)
        ([@any, @any] #cmp [@any, @any]); (@str IS NORMALIZED); toBoolean(@str); isNaN(@float)
        point.withinBBox(@point, @point, @point); (@float #cmp @float)""",
    ints="range(#signed, #signed, #signed); toIntegerList(@strs); (@int + @ints); (@ints || @ints)",
    strs="split(@str, @str); split(@str, [',', 'a']); toStringList([@any, @any])",
    date="""(@date + @duration); (@date - @duration); date(@datetime); date(toString(@date))
        date.truncate(#date_unit, @date); date({year: 2020, week: #signed, dayOfWeek: #small})
        date({date: @date, day: 30}); date({year: 2019, quarter: #small, dayOfQuarter: 91})""",
    localtime="""(@localtime + @duration); localtime(@datetime); localtime({hour: #signed})
        localtime.truncate(#time_unit, @localtime); localtime({time: @time, second: 42})""",
    time="""(@time - @duration); time(@datetime); time({time: @time, timezone: #offset})
        time.truncate(#time_unit, @time); time(toString(@time)); time(@localtime)""",
    localdatetime="""(@localdatetime + @duration); localdatetime({date: @date, time: @localtime})
        localdatetime.truncate(#time_unit, @datetime); localdatetime(@datetime)""",
    datetime="""(@datetime + @duration); (@datetime - @duration); datetime(toString(@datetime))
        datetime({datetime: @datetime, timezone: #zone}); datetime({date: @date, time: @time})
        datetime({datetime: @localdatetime, timezone: #zone}); datetime({epochMillis: #signed})
        datetime.truncate(#date_unit, @datetime); datetime.truncate(#time_unit, @datetime)
        datetime.fromepoch(#signed, #small)""",
    duration="""(@duration + @duration); (@duration - @duration); (@duration * #signed)
        (@duration / #signed); (@duration * 1.5); duration({#unit: #signed}); duration({#unit: 1.5})
        duration.#between(@date, @date); duration.#between(@datetime, @datetime)
        duration.#between(@instant, @instant); duration(toString(@duration))""",
    instant="@date; @localtime; @time; @localdatetime; @datetime",
    temporal="@instant; @duration",
    any="@temporal; @point; @strs; [@any, @any]; @datetime.#zone_field; @time.#zone_field",
)

# An operand of any type, hidden from type checks at compile time.
ILL_TYPED = _split(
    """#unary([@any, 0, ''][$one - 1]); [@any, 0, ''][$one - 1] #operator [@any, 0, ''][$one - 1]
    [@any, 0, ''][$one - 1][[@any, 0, ''][$one - 1]]; [@any, 0, ''][$one - 1].i"""
)

AGGREGATES = _table(
    int="""count(*); count(*); count(@any); count(DISTINCT @any); count(@node); count(@rel)
        count(DISTINCT @node); sum(@int); sum(DISTINCT @int); min(@int); max(@int)
        size(collect(@int)); (count(*) + 2 * max(@int)); size(collect(DISTINCT @node))
        percentileDisc(@int, 0.5)""",
    str="min(@str); max(@str)",
    any="min(@any); max(@any)",
    # Their last digits depend on the order of rows, so they are only ever returned.
    result="avg(@int); avg(@float); sum(@float); stDev(@int); percentileCont(@float, 0.25)",
)
