// Cypher's tokens.
//
// The lexer reads bytes, so that positions are byte offsets and its automaton stays within ASCII.
// Each byte of another character reaches it as a stand-in for the character's class: a space, or
// one of the control characters below. See src/parser/tokenizer.cpp.
lexer grammar CypherLexer;

tokens {
    // Keywords are lexed as IDENTIFIER and then looked up, in any case, by these names.
    K_ALL, K_AND, K_ANY, K_ARRAY, K_AS, K_ASC, K_ASCENDING, K_BREAK, K_BY, K_CALL, K_CASE,
    K_CONCURRENT, K_CONSTRAINT, K_CONSTRAINTS, K_CONTAINS, K_CONTINUE, K_CREATE, K_CSV, K_CYPHER,
    K_DELETE, K_DESC, K_DESCENDING, K_DETACH, K_DISTINCT, K_DROP, K_EACH, K_EDGE, K_ELSE, K_END,
    K_ENDS, K_ERROR, K_EXISTS, K_EXPLAIN, K_FAIL, K_FALSE, K_FIELDTERMINATOR, K_FINISH, K_FOR,
    K_FOREACH, K_FROM, K_FULLTEXT, K_FUNCTION, K_FUNCTIONS, K_GROUP, K_GROUPS, K_HEADERS, K_IF,
    K_IN, K_INDEX, K_INDEXES, K_INSERT, K_IS, K_JOIN, K_KEY, K_LIMIT, K_LIST, K_LOAD, K_LOCAL,
    K_LOOKUP, K_MAP, K_MATCH, K_MERGE, K_NFC, K_NFD, K_NFKC, K_NFKD, K_NODE, K_NODETACH,
    K_NORMALIZED, K_NOT, K_NULL, K_OF, K_OFFSET, K_ON, K_OPTIONAL, K_OPTIONS, K_OR, K_ORDER,
    K_PATH, K_PATHS, K_POINT, K_PROCEDURE, K_PROCEDURES, K_PROFILE, K_PROPERTY, K_RANGE, K_REL,
    K_RELATIONSHIP, K_REMOVE, K_REPORT, K_REQUIRE, K_RETURN, K_ROW, K_ROWS, K_SCAN, K_SEEK, K_SET,
    K_SHORTEST, K_SHOW, K_SIGNED, K_SKIP, K_STARTS, K_STATUS, K_TEXT, K_THEN, K_TIME, K_TIMESTAMP,
    K_TIMEZONE, K_TRANSACTIONS, K_TRUE, K_TYPED, K_UNION, K_UNIQUE, K_UNWIND, K_USING, K_VALUE,
    K_VECTOR, K_VERTEX, K_WHEN, K_WHERE, K_WITH, K_WITHOUT, K_XOR, K_YIELD, K_ZONE, K_ZONED,

    // Roles that src/parser/token_roles.cpp gives to tokens whose meaning depends on what follows
    // their closing bracket, or on what else their brackets hold.
    PATTERN_LPAREN,          // opens a node that a relationship follows
    PATTERN_LBRACKET,        // opens a pattern comprehension
    COMPREHENSION_LBRACKET,  // opens a list comprehension
    BODY_PIPE,               // the | of a comprehension, of reduce() or of FOREACH
    TYPE_LT,                 // the < of ANY<...>
    LABEL_IS,                // IS before a label expression
    SUBQUERY_WORD,           // EXISTS, COUNT or COLLECT before a query in braces
    QUANTIFIER_WORD,         // all, any, none or single before (x IN ...)
    REDUCE_WORD,
    SHORTEST_PATH_WORD,      // shortestPath or allShortestPaths
    ARGUMENT_WORD,           // the ALL of count(ALL x); BOTH, LEADING or TRAILING in trim()
    TRIM_FROM
}

SPACE : [ \t\r\n\f\u000B\u001C-\u001F]+ -> skip;
LINE_COMMENT : '//' ~[\r\n]* -> skip;
BLOCK_COMMENT : COMMENT_START '*'+ '/' -> skip;

// A number takes the letters that touch it, so that 12ab is one bad number.
FLOAT : (DIGITS? '.' DIGITS EXPONENT? | DIGITS EXPONENT) NAME_PART*;
INTEGER : [0-9] NAME_PART*;
STRING : SINGLE_QUOTED '\'' | DOUBLE_QUOTED '"';
IDENTIFIER : NAME_START NAME_PART*;
QUOTED_NAME : ('`' ~'`'* '`')+;

LPAREN : '(';
RPAREN : ')';
LBRACKET : '[';
RBRACKET : ']';
LBRACE : '{';
RBRACE : '}';
COMMA : ',';
SEMICOLON : ';';
COLON : ':';
DOUBLE_COLON : '::';
DOT : '.';
DOUBLE_DOT : '..';
DOLLAR : '$';
PIPE : '|';
DOUBLE_PIPE : '||';
AMPERSAND : '&';
BANG : '!';
PLUS : '+';
PLUS_EQ : '+=';
MINUS : '-';
STAR : '*';
SLASH : '/';
PERCENT : '%';
CARET : '^';
EQ : '=';
NE : '<>';
LT : '<';
LE : '<=';
GT : '>';
GE : '>=';
MATCHES : '=~';

// No rule of the parser takes these. They let it report every mistake, in the order of the text.
BANG_EQ : '!=';
UNCLOSED_STRING : (SINGLE_QUOTED | DOUBLE_QUOTED) '\\'?;
UNCLOSED_NAME : '`' ~'`'*;
UNCLOSED_COMMENT : COMMENT_START '*'*;
STRAY_CHARACTER : .;

fragment DIGITS : [0-9] [0-9_]*;
fragment EXPONENT : [eE] [+\-]? DIGITS;
fragment NAME_START : [a-zA-Z_\u0001];
fragment NAME_PART : [a-zA-Z_0-9$\u0001\u0002];
fragment SINGLE_QUOTED : '\'' (~['\\] | '\\' .)*;
fragment DOUBLE_QUOTED : '"' (~["\\] | '\\' .)*;
fragment COMMENT_START : '/*' (~'*' | '*'+ ~[*/])*;
