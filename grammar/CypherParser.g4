// Cypher's syntax: openCypher and the forms of Neo4j 5.
//
// Every choice is made on a few tokens, so parsing takes linear time and SLL prediction is exact.
// Keep it so: where a choice would need to look past a bracket or an expression, give the token a
// role in src/parser/token_roles.cpp. No parse tree is built, so whatever the syntax tree needs
// must have a label. Operators of several precedences share a rule, and are grouped afterwards.
parser grammar CypherParser;

options { tokenVocab = CypherLexer; }

statement : prefixes+=prefix* body=query SEMICOLON* EOF;

prefix : K_EXPLAIN | K_PROFILE | K_CYPHER (INTEGER | FLOAT)? (name EQ (name | INTEGER))*;

query : branches+=branch (unions+=unionWords branches+=branch)*;

unionWords : K_UNION (all=K_ALL | K_DISTINCT)?;

// Clauses may come in any order here; the binder judges it.
branch : leading+=paging* clauses+=clause+;

// Clauses

clause
    : with=withClause
    | ( match_=matchClause
      | unwind=unwindClause
      | load=loadClause
      | K_RETURN result=projection
      | (K_CREATE | K_INSERT) create=patternList
      | merge=mergeClause
      | set=setClause
      | remove=removeClause
      | delete_=deleteClause
      | call=callClause
      | subquery=subqueryClause
      | foreach=foreachClause
      | finish=K_FINISH
      | index=createIndex
      | constraint=createConstraint
      | drop=dropCommand
      ) pagings+=paging*
    | show=showCommand
    ;

matchClause : optional=K_OPTIONAL? K_MATCH patterns=patternList hint* (K_WHERE where=expression)?;

hint
    : K_USING
      ( (K_RANGE | K_TEXT | K_POINT)? K_INDEX K_SEEK? name COLON name
        LPAREN name (COMMA name)* RPAREN
      | K_SCAN name COLON name
      | K_JOIN K_ON name (COMMA name)*
      )
    ;

unwindClause : K_UNWIND list=expression K_AS alias=name;

loadClause
    : K_LOAD K_CSV (K_WITH headers=K_HEADERS)? K_FROM url=expression K_AS alias=name
      (K_FIELDTERMINATOR delimiter=STRING)?
    ;

withClause : K_WITH body=projection pagings+=paging* (K_WHERE where=expression later+=paging*)?;

projection
    : distinct=K_DISTINCT? (star=STAR | items+=projectionItem) (COMMA items+=projectionItem)*
    ;

projectionItem : value=expression (K_AS alias=name)?;

paging
    : K_ORDER K_BY order+=sortItem (COMMA order+=sortItem)*
    | (K_SKIP | K_OFFSET) skip=expression
    | K_LIMIT limit=expression
    ;

sortItem : value=expression (K_ASC | K_ASCENDING | descending=(K_DESC | K_DESCENDING))?;

mergeClause : K_MERGE path=pattern actions+=mergeAction*;

mergeAction : K_ON event=(K_CREATE | K_MATCH) set=setClause;

setClause : K_SET items+=setItem (COMMA items+=setItem)*;

setItem : target=chain (op=(EQ | PLUS_EQ) value=expression | labels=labelList);

removeClause : K_REMOVE items+=removeItem (COMMA items+=removeItem)*;

removeItem : target=chain labels=labelList?;

labelList : (COLON | LABEL_IS) labels+=labelName (COLON labels+=labelName)*;

deleteClause
    : (detach=K_DETACH | K_NODETACH)? K_DELETE targets+=expression (COMMA targets+=expression)*
    ;

callClause
    : optional=K_OPTIONAL? K_CALL names+=name (DOT names+=name)*
      (open=LPAREN (args+=expression (COMMA args+=expression)*)? RPAREN)?
      (K_YIELD
        (star=STAR | items+=yieldItem (COMMA items+=yieldItem)* (K_WHERE where=expression)?))?
    ;

yieldItem : column=name (K_AS alias=name)?;

subqueryClause
    : optional=K_OPTIONAL? K_CALL
      (open=LPAREN (star=STAR | scope+=name (COMMA scope+=name)*)? RPAREN)?
      LBRACE body=query RBRACE batches=inTransactions?
    ;

inTransactions
    : K_IN ((INTEGER | parameter)? K_CONCURRENT)? K_TRANSACTIONS settings+=transactionSetting*
    ;

transactionSetting
    : K_OF rows=expression (K_ROW | K_ROWS)
    | K_ON K_ERROR onError=(K_CONTINUE | K_BREAK | K_FAIL)
    | K_REPORT K_STATUS K_AS status=name
    ;

foreachClause : K_FOREACH LPAREN item=name K_IN list=expression BODY_PIPE body=branch RPAREN;

// Schema commands

createIndex
    : K_CREATE kind=(K_RANGE | K_TEXT | K_POINT | K_LOOKUP | K_VECTOR | K_FULLTEXT)? K_INDEX
      head=schemaHead K_ON each=K_EACH?
      (keys=keyList | LBRACKET listed+=propertyOf (COMMA listed+=propertyOf)* RBRACKET
      | function=IDENTIFIER LPAREN name RPAREN)
      (K_OPTIONS settings=properties)?
    ;

createConstraint
    : K_CREATE K_CONSTRAINT head=schemaHead K_REQUIRE keys=keyList
      ( (K_IS | LABEL_IS) entity=(K_NODE | K_REL | K_RELATIONSHIP)? kind=(K_UNIQUE | K_KEY)
      | K_IS K_NOT kind=K_NULL
      | (K_IS (K_TYPED | DOUBLE_COLON) | DOUBLE_COLON) type=typeUnion
      )
      (K_OPTIONS settings=properties)?
    ;

schemaHead : object=objectName? (K_IF K_NOT ifNotExists=K_EXISTS)? K_FOR target=nodeChain;

objectName : word=name | param=parameter;

keyList : keys+=propertyOf | LPAREN keys+=propertyOf (COMMA keys+=propertyOf)* RPAREN;

propertyOf : owner=name DOT key=name;

dropCommand : K_DROP kind=(K_INDEX | K_CONSTRAINT) object=objectName (K_IF ifExists=K_EXISTS)?;

showCommand
    : K_SHOW filter+=showFilter*
      subject=( K_INDEX | K_INDEXES | K_CONSTRAINT | K_CONSTRAINTS
              | K_FUNCTION | K_FUNCTIONS | K_PROCEDURE | K_PROCEDURES )
      ( K_WHERE where=expression
      | yield=K_YIELD (star=STAR | items+=yieldItem (COMMA items+=yieldItem)*) pagings+=paging*
        (K_WHERE where=expression)?
      )?
    ;

showFilter
    : IDENTIFIER | K_ALL | K_EXISTS | K_FULLTEXT | K_IN | K_KEY | K_LOOKUP | K_NODE | K_POINT
    | K_PROPERTY | K_RANGE | K_REL | K_RELATIONSHIP | K_TEXT | K_UNIQUE | K_VECTOR
    ;

// Patterns

patternList : patterns+=pattern (COMMA patterns+=pattern)*;

pattern : (path=name EQ)? (select=selector? parts+=pathPart+ | shortest=shortestPath);

selector
    : K_ANY (shortest=K_SHORTEST | count=INTEGER)? (K_PATH | K_PATHS)?
    | K_ALL shortest=K_SHORTEST? (K_PATH | K_PATHS)?
    | shortest=K_SHORTEST count=INTEGER? (K_PATH | K_PATHS)? groups=(K_GROUP | K_GROUPS)?
    ;

shortestPath : SHORTEST_PATH_WORD LPAREN path=nodeChain RPAREN;

pathPart
    : nodes=nodeChain
    | LPAREN group=pattern (K_WHERE where=expression)? RPAREN repeat=quantifier?
    ;

nodeChain : first=node hops+=hop*;

hop : link=relationship repeat=quantifier? end=node;

node : (LPAREN | PATTERN_LPAREN) inside=filler RPAREN;

relationship : left=LT? MINUS (LBRACKET inside=filler RBRACKET)? MINUS right=GT?;

// What a node's parentheses or a relationship's brackets hold.
filler
    : var=variable? ((COLON | LABEL_IS) labels=labelUnion)? length=pathLength? map=properties?
      (K_WHERE where=expression)?
    ;

pathLength : STAR min=INTEGER? (dots=DOUBLE_DOT max=INTEGER?)?;

quantifier
    : PLUS
    | STAR
    | LBRACE (min=INTEGER (comma=COMMA max=INTEGER?)? | comma=COMMA max=INTEGER?) RBRACE
    ;

properties : map=mapLiteral | param=parameter;

labelUnion : terms+=labelConjunction (PIPE colons+=COLON? terms+=labelConjunction)*;

labelConjunction : terms+=labelTerm (ops+=(AMPERSAND | COLON) terms+=labelTerm)*;

labelTerm : nots+=BANG* (label=labelName | wildcard=PERCENT | LPAREN inner=labelUnion RPAREN);

labelName : word=name | DOLLAR which=(K_ALL | K_ANY)? LPAREN dynamic=expression RPAREN;

// Expressions, from the loosest binding to the tightest

expression : terms+=comparison (ops+=(K_OR | K_XOR | K_AND) terms+=comparison)*;

comparison : nots+=K_NOT* terms+=predicate (ops+=(EQ | NE | LT | LE | GT | GE) terms+=predicate)*;

predicate : subject=arithmetic tests+=test*;

test
    : common=caseTest
    | (K_CONTAINS | K_IN) right=arithmetic
    | LABEL_IS labels=labelUnion
    ;

// The tests that may also follow WHEN.
caseTest
    : ((K_STARTS | K_ENDS) K_WITH | MATCHES) right=arithmetic
    | DOUBLE_COLON type=typeUnion
    | K_IS negated=K_NOT?
      ( K_NULL
      | (K_TYPED | DOUBLE_COLON) type=typeUnion
      | form=(K_NFC | K_NFD | K_NFKC | K_NFKD)? normalized=K_NORMALIZED
      )
    ;

arithmetic
    : terms+=operand
      (ops+=(PLUS | MINUS | DOUBLE_PIPE | STAR | SLASH | PERCENT | CARET) terms+=operand)*
    ;

operand : signs+=(PLUS | MINUS)* base=atom suffixes+=suffix* (COLON labels=labelUnion)?;

chain : base=atom suffixes+=suffix*;

// A call's name is the variable and the keys before its arguments.
suffix
    : DOT key=name
    | (LBRACKET | COMPREHENSION_LBRACKET)
      (from=expression (dots=DOUBLE_DOT to=expression?)? | dots=DOUBLE_DOT to=expression?) RBRACKET
    | call=arguments
    | LBRACE (fields+=projectedField (COMMA fields+=projectedField)*)? RBRACE
    ;

arguments
    : (LPAREN | PATTERN_LPAREN)
      ( star=STAR
      | modifier=(K_DISTINCT | ARGUMENT_WORD)? (args+=expression (COMMA args+=expression)*)?
        (TRIM_FROM source=expression)?
      )
      RPAREN
    ;

projectedField : DOT (key=name | STAR) | key=name (COLON value=expression)?;

atom
    : INTEGER | FLOAT | STRING | K_TRUE | K_FALSE | K_NULL
    | var=variable
    | param=parameter
    | LPAREN inner=expression RPAREN
    | list=listLiteral
    | map=mapLiteral
    | choice=caseExpression
    | iterate=iteration
    | path=pathPredicate
    | paths=patternComprehension
    | shortest=shortestPath
    | subquery=subqueryExpression
    ;

parameter : DOLLAR (name | INTEGER);

listLiteral : LBRACKET (items+=expression (COMMA items+=expression)*)? RBRACKET;

mapLiteral
    : LBRACE (keys+=name COLON values+=expression (COMMA keys+=name COLON values+=expression)*)?
      RBRACE
    ;

caseExpression : K_CASE subject=expression? arms+=caseArm+ (K_ELSE otherwise=expression)? K_END;

caseArm
    : K_WHEN conditions+=caseCondition (COMMA conditions+=caseCondition)* K_THEN result=expression
    ;

caseCondition
    : partial=caseTest
    | op=(EQ | NE | LT | LE | GT | GE) right=predicate
    | value=expression
    ;

iteration
    : COMPREHENSION_LBRACKET item=name K_IN list=expression (K_WHERE where=expression)?
      (BODY_PIPE body=expression)? RBRACKET
    | QUANTIFIER_WORD LPAREN item=name K_IN list=expression K_WHERE where=expression RPAREN
    | REDUCE_WORD LPAREN total=name EQ initial=expression COMMA item=name K_IN list=expression
      BODY_PIPE body=expression RPAREN
    ;

pathPredicate
    : (opens+=PATTERN_LPAREN nodes+=filler closes+=RPAREN links+=relationship)+
      opens+=LPAREN nodes+=filler closes+=RPAREN
    ;

patternComprehension
    : PATTERN_LBRACKET (var=name EQ)? path=pathPredicate (K_WHERE where=expression)?
      BODY_PIPE body=expression RBRACKET
    ;

subqueryExpression
    : SUBQUERY_WORD LBRACE (body=query | patterns=patternList (K_WHERE where=expression)?) RBRACE
    ;

// Types

typeUnion : members+=typeMember (PIPE members+=typeMember)*;

typeMember : base=typeName required=notNull? lists+=listSuffix*;

typeName
    : IDENTIFIER | K_NULL | K_POINT | K_PATH | K_PATHS
    | (K_LOCAL | K_ZONED | K_SIGNED) (IDENTIFIER | K_TIME)
    | (K_TIME | K_TIMESTAMP) zone=(K_WITH | K_WITHOUT) (K_TIME K_ZONE | K_TIMEZONE)
    | (K_LIST | K_ARRAY) LT element=typeUnion GT
    | K_ANY? (K_NODE | K_VERTEX | K_RELATIONSHIP | K_EDGE | K_MAP | property=K_PROPERTY K_VALUE)
    | K_ANY K_VALUE? (TYPE_LT members=typeUnion GT)?
    ;

listSuffix : (K_LIST | K_ARRAY) required=notNull?;

notNull : K_NOT K_NULL | BANG;

// Names

// The keywords that only a name admits are variables too, wherever what follows them shows that
// they are not keywords: they are then given back the type IDENTIFIER.
name
    : variable
    | K_CASE | K_DISTINCT | K_FALSE | K_IS | K_NOT | K_NULL | K_TRUE | K_WHEN | K_WHERE
    | LABEL_IS | SUBQUERY_WORD | QUANTIFIER_WORD | REDUCE_WORD | SHORTEST_PATH_WORD
    ;

variable
    : IDENTIFIER | QUOTED_NAME
    | K_ALL | K_AND | K_ANY | K_ARRAY | K_AS | K_ASC | K_ASCENDING | K_BREAK | K_BY | K_CALL
    | K_CONCURRENT | K_CONSTRAINT | K_CONSTRAINTS | K_CONTAINS | K_CONTINUE | K_CREATE | K_CSV
    | K_CYPHER | K_DELETE | K_DESC | K_DESCENDING | K_DETACH | K_DROP | K_EACH | K_EDGE | K_ELSE
    | K_END | K_ENDS | K_ERROR | K_EXISTS | K_EXPLAIN | K_FAIL | K_FIELDTERMINATOR | K_FINISH
    | K_FOR | K_FOREACH | K_FROM | K_FULLTEXT | K_FUNCTION | K_FUNCTIONS | K_GROUP | K_GROUPS
    | K_HEADERS | K_IF | K_IN | K_INDEX | K_INDEXES | K_INSERT | K_JOIN | K_KEY | K_LIMIT | K_LIST
    | K_LOAD | K_LOCAL | K_LOOKUP | K_MAP | K_MATCH | K_MERGE | K_NFC | K_NFD | K_NFKC | K_NFKD
    | K_NODE | K_NODETACH | K_NORMALIZED | K_OF | K_OFFSET | K_ON | K_OPTIONAL | K_OPTIONS | K_OR
    | K_ORDER | K_PATH | K_PATHS | K_POINT | K_PROCEDURE | K_PROCEDURES | K_PROFILE | K_PROPERTY
    | K_RANGE | K_REL | K_RELATIONSHIP | K_REMOVE | K_REPORT | K_REQUIRE | K_RETURN | K_ROW
    | K_ROWS | K_SCAN | K_SEEK | K_SET | K_SHORTEST | K_SHOW | K_SIGNED | K_SKIP | K_STARTS
    | K_STATUS | K_TEXT | K_THEN | K_TIME | K_TIMESTAMP | K_TIMEZONE | K_TRANSACTIONS | K_TYPED
    | K_UNION | K_UNIQUE | K_UNWIND | K_USING | K_VALUE | K_VECTOR | K_VERTEX | K_WITH | K_WITHOUT
    | K_XOR | K_YIELD | K_ZONE | K_ZONED
    ;
