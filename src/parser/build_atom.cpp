// Builds the expressions that operators join: literals, calls, look-ups and comprehensions.
#include <algorithm>
#include <limits>

#include "parser/literals.h"
#include "parser/tree_builder.h"
#include "value/spelling.h"

namespace tendril::parser {
namespace {

using ast::ExprKind;
using ast::ExprPtr;

ExprPtr number(const Token& token, const antlr4::Token* minus) {
  const ast::Span span = span_of(minus == nullptr ? &token : minus, &token);
  if (token.type == P::INTEGER) {
    return make_literal(Value::integer(integer_literal(token.text(), minus != nullptr, span.begin)),
                        span);
  }
  const double magnitude = float_literal(token.text(), span.begin);
  return make_literal(Value::floating(minus == nullptr ? magnitude : -magnitude), span);
}

ExprPtr variable_or_constant(const P::VariableContext* context) {
  using Limits = std::numeric_limits<double>;
  const std::string_view word = own(context->start).text();
  if (equals_ignoring_case(word, "nan")) {
    return make_literal(Value::floating(Limits::quiet_NaN()), span_of(context));
  }
  if (equals_ignoring_case(word, "inf") || equals_ignoring_case(word, "infinity")) {
    return make_literal(Value::floating(Limits::infinity()), span_of(context));
  }
  return make_named(ExprKind::Variable, name_of(context));
}

bool all_literals(const std::vector<ExprPtr>& items) {
  return std::all_of(items.begin(), items.end(),
                     [](const ExprPtr& item) { return item->kind == ExprKind::Literal; });
}

// trim(LEADING c FROM s) is ltrim(s, c).
std::string trim_function(const antlr4::Token* side) {
  if (side != nullptr && equals_ignoring_case(own(side).text(), "leading")) return "ltrim";
  if (side != nullptr && equals_ignoring_case(own(side).text(), "trailing")) return "rtrim";
  return "btrim";
}

// The second argument of normalize() is a keyword.
void quote_normal_form(ExprPtr& form, const antlr4::Token* token) {
  const size_t type = own(token).type;
  if (form->kind != ExprKind::Variable ||
      (type != P::K_NFC && type != P::K_NFD && type != P::K_NFKC && type != P::K_NFKD)) {
    throw misplaced("the normal form must be NFC, NFD, NFKC or NFKD", token);
  }
  form = make_literal(Value::string(keyword_text(type)), form->span);
}

}  // namespace

ExprPtr TreeBuilder::chain(P::AtomContext* base, const std::vector<P::SuffixContext*>& suffixes,
                           const antlr4::Token* minus) {
  if (suffixes.empty()) return minus != nullptr ? number(own(base->start), minus) : atom(base);
  size_t next = 0;
  while (next < suffixes.size() && suffixes[next]->key != nullptr) ++next;
  const bool is_call =
      base->var != nullptr && next < suffixes.size() && suffixes[next]->call != nullptr;
  const Nesting nesting(depth_, suffixes.size() - (is_call ? 1 : 0), base);
  ExprPtr result;
  if (is_call) {
    std::string name = name_of(base).text;
    for (size_t i = 0; i < next; ++i) name += "." + name_of(suffixes[i]->key).text;
    result = function_call(std::move(name), suffixes[next]->call,
                           span_of(base->start, suffixes[next]->stop));
    ++next;
  } else {
    result = minus != nullptr ? number(own(base->start), minus) : atom(base);
    next = 0;
  }
  for (; next < suffixes.size(); ++next) {
    result =
        apply_suffix(std::move(result), suffixes[next], span_of(base->start, suffixes[next]->stop));
  }
  return result;
}

ExprPtr TreeBuilder::apply_suffix(ExprPtr subject, P::SuffixContext* context, ast::Span span) {
  if (context->key != nullptr) {
    ExprPtr result = make_expr(ExprKind::Property, span, std::move(subject));
    result->name = name_of(context->key).text;
    return result;
  }
  if (context->call != nullptr) {
    throw misplaced("syntax error at \"(\": only a function's name can take arguments",
                    context->start);
  }
  if (context->dots != nullptr) {
    return make_expr(ExprKind::Slice, span, std::move(subject), expression(context->from),
                     expression(context->to));
  }
  if (context->from != nullptr) {
    return make_expr(ExprKind::Subscript, span, std::move(subject), expression(context->from));
  }
  if (subject->kind != ExprKind::Variable) {
    throw misplaced("a map projection must follow a variable", context->start);
  }
  ExprPtr result = make_expr(ExprKind::MapProjection, span, std::move(subject));
  for (P::ProjectedFieldContext* field : context->fields) {
    if (field->key == nullptr) {
      result->flag = true;
      continue;
    }
    ast::Name key = name_of(field->key);
    result->keys.push_back(key.text);
    const bool is_variable = field->value == nullptr && first_type(field) != P::DOT;
    result->args.push_back(is_variable ? make_named(ExprKind::Variable, std::move(key))
                                       : expression(field->value));
  }
  return result;
}

ExprPtr TreeBuilder::function_call(std::string name, P::ArgumentsContext* context, ast::Span span) {
  if (context->star != nullptr) {
    if (equals_ignoring_case(name, "count")) return make_expr(ExprKind::CountStar, span);
    throw misplaced("only count() takes * as its argument", context->star);
  }
  ExprPtr result = make_named(ExprKind::Function, {std::move(name), span});
  result->flag = context->modifier != nullptr && own(context->modifier).type == P::K_DISTINCT;
  if (context->source != nullptr) {
    result->name = trim_function(context->modifier);
    result->args.push_back(expression(context->source));
  }
  for (P::ExpressionContext* argument : context->args) result->args.push_back(expression(argument));
  if (result->args.size() == 2 && equals_ignoring_case(result->name, "normalize")) {
    quote_normal_form(result->args[1], context->args[1]->start);
  }
  return result;
}

ExprPtr TreeBuilder::atom(P::AtomContext* context) {
  const Token& token = own(context->start);
  switch (token.type) {
    case P::INTEGER:
    case P::FLOAT: return number(token, nullptr);
    case P::STRING: return make_literal(string_literal(token.text(), token.span.begin), token.span);
    case P::K_TRUE: return make_literal(Value::boolean(true), token.span);
    case P::K_FALSE: return make_literal(Value::boolean(false), token.span);
    case P::K_NULL: return make_literal({}, token.span);
    default: break;
  }
  if (context->var != nullptr) return variable_or_constant(context->var);
  if (context->param != nullptr) return parameter(context->param);
  if (context->inner != nullptr) return expression(context->inner);
  if (context->list != nullptr) return list(context->list);
  if (context->map != nullptr) return map(context->map);
  if (context->choice != nullptr) return case_expression(context->choice);
  if (context->iterate != nullptr) return iteration(context->iterate);
  if (context->subquery != nullptr) return subquery_expression(context->subquery);

  ExprPtr result = make_expr(ExprKind::Pattern, span_of(context));
  P::PatternComprehensionContext* comprehension = context->paths;
  result->pattern = std::make_unique<ast::PathPattern>(
      context->shortest != nullptr
          ? shortest_path(context->shortest)
          : path_predicate(comprehension != nullptr ? comprehension->path : context->path));
  if (comprehension != nullptr) {
    result->kind = ExprKind::PatternComprehension;
    result->pattern->variable = optional_name_of(comprehension->var);
    result->args.push_back(expression(comprehension->where));
    result->args.push_back(expression(comprehension->body));
  }
  return result;
}

ExprPtr TreeBuilder::parameter(P::ParameterContext* context) {
  const Token& word = own(context->stop);
  return make_named(ExprKind::Parameter,
                    {unquote_name(word.text(), word.span.begin), span_of(context)});
}

ExprPtr TreeBuilder::list(P::ListLiteralContext* context) {
  ExprPtr result = make_expr(ExprKind::List, span_of(context));
  result->args.reserve(context->items.size());
  for (P::ExpressionContext* item : context->items) result->args.push_back(expression(item));
  if (!all_literals(result->args)) return result;
  ValueList items;
  items.reserve(result->args.size());
  for (const ExprPtr& item : result->args) items.push_back(std::move(item->value));
  return make_literal(Value::list(std::move(items)), result->span);
}

ExprPtr TreeBuilder::map(P::MapLiteralContext* context) {
  ExprPtr result = make_expr(ExprKind::Map, span_of(context));
  for (size_t i = 0; i < context->keys.size(); ++i) {
    result->keys.push_back(name_of(context->keys[i]).text);
    result->args.push_back(expression(context->values[i]));
  }
  if (!all_literals(result->args)) return result;
  MapEntries entries;
  entries.reserve(result->keys.size());
  for (size_t i = 0; i < result->keys.size(); ++i) {
    entries.push_back({Value::string(result->keys[i]), std::move(result->args[i]->value)});
  }
  return make_literal(Value::map(std::move(entries)), result->span);
}

ExprPtr TreeBuilder::iteration(P::IterationContext* context) {
  ExprPtr result =
      make_named(ExprKind::Comprehension, {name_of(context->item).text, span_of(context)});
  if (context->total != nullptr) {
    result->kind = ExprKind::Reduce;
    result->keys.push_back(name_of(context->total).text);
    result->args.push_back(expression(context->initial));
  }
  result->args.push_back(expression(context->list));
  if (context->total == nullptr) result->args.push_back(expression(context->where));
  if (first_type(context) != P::QUANTIFIER_WORD) {
    result->args.push_back(expression(context->body));
    return result;
  }
  const std::string word = ascii_lowercase(own(context->start).text());
  result->kind = word == "all"    ? ExprKind::All
                 : word == "any"  ? ExprKind::Any
                 : word == "none" ? ExprKind::None
                                  : ExprKind::Single;
  return result;
}

ExprPtr TreeBuilder::subquery_expression(P::SubqueryExpressionContext* context) {
  const std::string word = ascii_lowercase(own(context->start).text());
  ExprPtr result = make_expr(word == "exists"  ? ExprKind::Exists
                             : word == "count" ? ExprKind::Count
                                               : ExprKind::Collect,
                             span_of(context));
  if (context->body != nullptr) {
    result->query = query(context->body);
    return result;
  }
  if (result->kind == ExprKind::Collect) {
    throw misplaced("COLLECT needs a whole query that ends in RETURN", context->patterns->start);
  }
  const ast::Span span = span_of(context->patterns);
  result->query = std::make_unique<ast::Query>();
  ast::Query::Branch& branch = result->query->branches.emplace_back();
  branch.span = span;
  branch.clauses.push_back({span, match(context->patterns, context->where)});
  return result;
}

}  // namespace tendril::parser
