// The parser: the trees it builds, the errors it reports, and its limits.
#include "parser/parse.h"

#include <gtest/gtest.h>

#include <array>

#include "value/error.h"
#include "value/literal.h"

namespace tendril {
namespace {

using ast::ExprKind;

std::string show(const ast::LabelExpr& label) {
  constexpr std::array symbols{"", "%", "!", "&", "|", "$all", "$any"};
  std::string text = label.name + symbols[static_cast<size_t>(label.kind)];
  for (const auto& operand : label.operands) text += " " + show(operand);
  return label.operands.empty() ? text : "(" + text + ")";
}

// An expression in prefix notation.
std::string show(const ast::ExprPtr& expr) {
  // clang-format off
  constexpr std::array names{
      "", "$", "", ".", "at", "slice", "list", "map", "project", "and", "or", "xor", "not", "neg",
      "pos", "null?", "typed?", "normal?", "labels?", "=", "<>", "<", "<=", ">", ">=", "chain", "+",
      "-", "*", "/", "%", "^", "||", "starts", "ends", "contains", "=~", "in", "", "count*", "case",
      "it", "for:", "all:", "any:", "none:", "single:", "reduce:", "pattern", "patterns", "exists",
      "count", "collect"};
  // clang-format on
  static_assert(names.size() == static_cast<size_t>(ExprKind::Collect) + 1);
  if (!expr) return "_";
  if (expr->kind == ExprKind::Literal) return to_literal(expr->value);
  const std::string head = names[static_cast<size_t>(expr->kind)] + expr->name;
  std::string rest = expr->flag ? " !" : "";
  for (const auto& key : expr->keys) rest += " " + key + ":";
  for (const auto& operand : expr->args) rest += " " + show(operand);
  if (expr->labels) rest += " " + show(*expr->labels);
  if (expr->type) rest += " " + expr->type->describe();
  return rest.empty() ? head : "(" + head + rest + ")";
}

template <class Body>
const Body& clause(const ast::Statement& statement, size_t index = 0) {
  return std::get<Body>(statement.query.branches.at(0).clauses.at(index).body);
}

std::string tree_of(const std::string& expression) {
  try {
    return show(clause<ast::Projection>(parse("RETURN " + expression)).items.at(0).expr);
  } catch (const Error& error) {
    return error.what();
  }
}

// "Code@offset: message hint"
std::string error_of(const std::string& text) {
  try {
    parse(text);
  } catch (const Error& error) {
    return std::string(error.fault().code) + "@" + std::to_string(error.offset().value_or(0)) +
           ": " + error.what() + " " + error.hint();
  }
  return "no error";
}

std::string repeat(const std::string& text, size_t count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

using Cases = std::vector<std::pair<std::string, std::string>>;

void expect_trees(const Cases& cases) {
  for (const auto& [text, tree] : cases) EXPECT_EQ(tree_of(text), tree) << text;
}

void expect_errors(const Cases& cases) {
  for (const auto& [text, part] : cases) {
    const std::string error = error_of(text);
    EXPECT_NE(error.find(part), std::string::npos) << text.substr(0, 80) << " -> " << error;
  }
}

TEST(Parser, GroupsOperatorsByPrecedence) {
  expect_trees({
      {"a OR b XOR c AND d AND NOT e OR f", "(or a (xor b (and c d (not e))) f)"},
      {"1 + 2 * 3 ^ 4 ^ 5 - 6", "(- (+ 1 (* 2 (^ (^ 3 4) 5))) 6)"},
      {"-a ^ -2", "(^ (neg a) -2)"},
      {"NOT a = b IS NULL", "(not (= a (null? b)))"},
      {"a < b <= c", "(chain a b c)"},
      {"a + 1 IN b || c", "(in (+ a 1) (|| b c))"},
      {"a.b[1][..2].c", "(.c (slice (at (.b a) 1) _ 2))"},
      {"a STARTS WITH b IS NOT NULL", "(not (null? (starts a b)))"},
      {"n:A&!B|% AND m IS C", "(and (labels? n (| (& A (! B)) %)) (labels? m C))"},
      {"a IS NOT NFD NORMALIZED", "(not (normal?NFD a))"},
  });
}

TEST(Parser, EvaluatesLiterals) {
  expect_trees({
      {"-9223372036854775808", "-9223372036854775808"},
      {"[0x1F, -0o17, 1_000, .5, 1e3, -1.5E-2]", "[31, -15, 1000, 0.5, 1000.0, -0.015]"},
      {"{b: [null, TRUE], `a``b`: NaN}", "{`a``b`: NaN, b: [null, true]}"},
      {R"('\u00e9\uD83D\uDE00' + "\d\"")", R"((+ 'é😀' '\\d"'))"},
      {"[1, a]", "(list 1 a)"},
      {"/* a **/ größe\u00A0+ $0 // b", "(+ größe $0)"},
  });
}

TEST(Parser, TellsPatternsFromArithmetic) {
  expect_trees({
      {"(a)--(b)", "pattern"},
      {"(a)<-[:T*]-(:B {x: 1})-->() = true", "(= pattern true)"},
      {"(a)--(1)", "(- a (neg 1))"},
      {"(a)-[1]-(b)", "(- (- a [1]) b)"},
      {"(a + 1)<--(b)", "(< (+ a 1) (neg (neg b)))"},
      {"abs(a)--(b)", "(- (abs a) (neg b))"},
      {"[(a)-->(b), 1]", "(list pattern 1)"},
      {"[p = (a)-->(b) WHERE b:A|B | p]", "(patterns (labels? b (| A B)) p)"},
  });
}

TEST(Parser, FindsTheBodyOfAComprehension) {
  expect_trees({
      {"[x IN l]", "(for:x l _ _)"},
      {"[x IN l, 2]", "(list (in x l) 2)"},
      {"[x IN l WHERE x:A | x]", "(for:x l (labels? x A) x)"},
      {"[x IN l WHERE x:A | x.y:B|C]", "(for:x l (labels? x A) (labels? (.y x) (| B C)))"},
      {"[x IN l | x:A|B]", "(for:x l _ (labels? x (| A B)))"},
      {"reduce(s = 0, x IN l | s + x)", "(reduce:x s: 0 l (+ s x))"},
      {"none(x IN l WHERE x)", "(none:x l x)"},
  });
}

TEST(Parser, RewritesSpecialForms) {
  expect_trees({
      {"a.b.c(DISTINCT 1).d", "(.d (a.b.c ! 1))"},
      {"COUNT(*) + count(ALL x)", "(+ count* (count x))"},
      {"trim(LEADING 'x' FROM s) + trim(from)", "(+ (ltrim s 'x') (trim from))"},
      {"normalize(s, nfkc)", "(normalize s 'NFKC')"},
      {"n {.*, .a, b, c: 1}", "(project ! a: b: c: n _ b 1)"},
      {"CASE a WHEN 1, > 5 THEN b END", "(case a _ (or (= it 1) (> it 5)) b)"},
      {"CASE WHEN a THEN b ELSE c END", "(case _ c a b)"},
      {"COUNT { (a) } + count {.a}", "(+ count (project a: count _))"},
  });
}

TEST(Parser, ReadsSynonymsOfTypes) {
  for (const auto& [a, b] : Cases{{"INT ARRAY!", "LIST<SIGNED INTEGER> NOT NULL"},
                                  {"ANY<BOOL | VARCHAR>", "BOOLEAN | STRING"},
                                  {"TIMESTAMP WITH TIME ZONE", "ZONED DATETIME"},
                                  {"ANY VERTEX", "NODE"}}) {
    EXPECT_EQ(tree_of("x :: " + a), tree_of("x IS TYPED " + b));
    EXPECT_TRUE(tree_of("x :: " + a).starts_with("(typed? x ")) << a;
  }
}

TEST(Parser, TakesKeywordsAsNames) {
  for (const char* word :
       {"start", "end",    "node",  "row",  "count", "all",    "any",    "path",     "order",
        "limit", "match",  "set",   "case", "when",  "not",    "where",  "distinct", "is",
        "in",    "exists", "index", "then", "as",    "reduce", "return", "contains", "shortest"}) {
    std::string text =
        "MATCH (@:@ {@: $@})-[r:@]->(b) WHERE @.@ = 1 AND NOT @.x WITH @, b.@ AS @ "
        "UNWIND [@ IN @ | @] AS @ SET @.@ = CASE @.x WHEN 1 THEN @.x END RETURN DISTINCT @, @.@";
    for (size_t at = 0; (at = text.find('@')) != std::string::npos;) text.replace(at, 1, word);
    EXPECT_EQ(error_of(text), "no error") << text;
  }
}

TEST(Parser, BuildsPatterns) {
  const auto statement = parse(
      "CYPHER 5 runtime=slotted EXPLAIN MATCH p = SHORTEST 2 GROUPS (a)<-[r*..3]-(b) "
      "((c)-->(d) WHERE c.x){2,} (e)--+(f) USING INDEX a:A(x) RETURN 1;");
  EXPECT_EQ(statement.mode, ast::Statement::Mode::Explain);
  const ast::PathPattern& path = clause<ast::Match>(statement).patterns.at(0);
  EXPECT_EQ(path.selector, ast::PathPattern::Selector::ShortestGroups);
  EXPECT_EQ(path.count, 2);
  ASSERT_EQ(path.elements.size(), 7U);
  EXPECT_EQ(path.elements[1].direction, Direction::In);
  EXPECT_EQ(path.elements[1].length->min, 1);
  EXPECT_EQ(path.elements[1].length->max, 3);
  EXPECT_EQ(path.elements[3].group->elements.size(), 3U);
  EXPECT_EQ(show(path.elements[3].where), "(.x c)");
  EXPECT_EQ(path.elements[3].quantifier->max, std::nullopt);
  EXPECT_EQ(path.elements[5].quantifier->min, 1);
}

TEST(Parser, GivesLoosePagingAProjectionOfItsOwn) {
  const auto statement = parse("MATCH (n) ORDER BY n.x DESC LIMIT 2 SKIP 1 RETURN ( 'é' ) SKIP 3");
  EXPECT_TRUE(clause<ast::Projection>(statement, 1).order.at(0).descending);
  EXPECT_EQ(show(clause<ast::Projection>(statement, 1).limit), "2");
  EXPECT_EQ(show(clause<ast::Projection>(statement, 2).skip), "1");
  const auto& result = clause<ast::Projection>(statement, 3);
  EXPECT_EQ(show(result.skip), "3");
  EXPECT_EQ(result.items[0].span.end - result.items[0].span.begin, 8U);
}

TEST(Parser, BuildsSchemaCommands) {
  const auto index = parse(
      "CREATE FULLTEXT INDEX $n IF NOT EXISTS FOR ()-[r:A|B]-() ON EACH [r.x, r.y] OPTIONS {}");
  const auto& command = clause<ast::CreateSchemaObject>(index);
  EXPECT_TRUE(command.if_not_exists);
  EXPECT_EQ(show(command.name), "$n");
  EXPECT_EQ(std::get<IndexDefinition>(command.definition).target,
            (SchemaTarget{EntityKind::Relationship, {"A", "B"}, {"x", "y"}}));

  const auto key = parse("CREATE CONSTRAINT for FOR (n:A) REQUIRE (n.x, n.y) IS NODE KEY");
  EXPECT_EQ(std::get<ConstraintDefinition>(clause<ast::CreateSchemaObject>(key).definition).kind,
            ConstraintKind::Key);

  const auto listing = parse("SHOW vector INDEX YIELD name AS n WHERE n = 'a'");
  EXPECT_EQ(clause<ast::Show>(listing).filter, "VECTOR");
  EXPECT_EQ(clause<ast::Show>(listing).subject, "INDEXES");
  EXPECT_TRUE(clause<ast::Projection>(listing, 1).is_return);
}

TEST(Parser, ClassifiesErrors) {
  expect_errors({
      {"RETURN 9223372036854775808", "IntegerOverflow@7"},
      {"RETURN -0x8000000000000001", "IntegerOverflow@7"},
      {"RETURN 0x", "InvalidNumberLiteral"},
      {"RETURN 12ab", "InvalidNumberLiteral"},
      {"RETURN 1.5e", "InvalidNumberLiteral"},
      {"RETURN 1e999", "FloatingPointOverflow"},
      {R"(RETURN 'a\uH')", "InvalidUnicodeLiteral@9"},
      {R"(RETURN '\uD83D')", "InvalidUnicodeLiteral"},
      {"RETURN 'é' — 1", "InvalidUnicodeCharacter@12"},
      {"RETURN '\xC3'", "not valid UTF-8"},
      {"MATCH ()-[:A*-2]->() RETURN 1", "InvalidRelationshipPattern"},
      {"MATCH ()-[:A..]->() RETURN 1", "InvalidRelationshipPattern"},
      {"RETURN {1a: 1}", "UnexpectedSyntax@8"},
  });
}

TEST(Parser, SaysWhatWentWrong) {
  expect_errors({
      {"", "at end of input: expected a clause"},
      {"MATCH (n RETURN n", "WHERE or \")\" A \"(\" before this is never closed"},
      {"MATCH (n) RETRUN n", "Perhaps you meant RETURN"},
      {"RETURN 1 +", "expected an expression"},
      {"RETURN 'a", "unterminated string"},
      {"RETURN 1 /* a", "unterminated comment"},
      {"RETURN 1 != 2", "Write <>"},
      {"RETURN 1 == 2", "single ="},
      {"RETURN 1 NOT IN [2]", "NOT x IN list"},
      {"RETURN {'a': 1}", "no quotation marks"},
      {"RETURN [1, ]", "last comma"},
      {"RETURN 1; RETURN 2", "tendril.run"},
      {"MATCH n RETURN n", "parentheses around a node"},
      {"MATCH (a)->(b) RETURN a", "two dashes"},
      {"MATCH (a:$x) RETURN a", "$($name)"},
      {"MATCH (a)-[*1..$x]-() RETURN a", "cannot be parameters"},
      {"MATCH (a:A:B|C) RETURN a", "cannot be mixed"},
      {"MATCH (a) (b) RETURN a", "side by side"},
      {"UNWIND [1] AS x WHERE x RETURN x", "WITH * WHERE"},
      {"MATCH (a) RETURN a GROUP BY a", "no GROUP BY"},
      {"CREATE INDEX ON :A(x)", "CREATE INDEX FOR"},
      {"CREATE CONSTRAINT ON (n:A) ASSERT n.x IS UNIQUE", "REQUIRE"},
      {"RETURN 1 :: NUMBER", "unknown type"},
  });
}

TEST(Parser, LimitsNesting) {
  const std::vector<std::array<std::string, 3>> shapes{
      {"(", "1", ")"},
      {"[", "a", "]"},
      {"{a: ", "a", "}"},
      {"f(", "1", ")"},
      {"NOT ", "a", ""},
      {"-", "a", ""},
      {"", "1", " + 1"},
      {"", "a", ".b"},
      {"", "a", " IS NULL"},
      {"CASE WHEN ", "a", " THEN 1 END"},
      {"(a {x: ", "1", "})-->()"},
      {"EXISTS { RETURN ", "1", "}"},
  };
  for (const auto& [open, core, close] : shapes) {
    for (const size_t depth : {size_t{200}, max_nesting + 1, 5 * max_nesting}) {
      const std::string error =
          error_of("RETURN " + repeat(open, depth) + core + repeat(close, depth));
      EXPECT_TRUE(error.starts_with(depth == 200 ? "no error" : "NestingTooDeep"))
          << open << close << ": " << error;
    }
  }
  EXPECT_EQ(error_of("RETURN a" + repeat(" OR a AND a", 5 * max_nesting)), "no error");
}

TEST(Parser, AccountsForItsMemory) {
  const size_t limit = memory::limit();
  const size_t in_use = memory::in_use();
  memory::set_limit(in_use + (1 << 20));
  EXPECT_TRUE(error_of("RETURN [1" + repeat(",1", 2000) + "]").starts_with("MemoryLimitExceeded"));
  memory::set_limit(limit);
  EXPECT_EQ(memory::in_use(), in_use);
}

TEST(Parser, SplitsScripts) {
  const std::vector<std::string_view> expected{"RETURN ';', `;`", " /* ; */ RETURN 2 // ;\n"};
  EXPECT_EQ(split_statements("RETURN ';', `;`; ; /* ; */ RETURN 2 // ;\n; // end"), expected);
}

}  // namespace
}  // namespace tendril
