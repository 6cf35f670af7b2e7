// Builds the commands that create, drop and show indexes and constraints.
#include <algorithm>

#include "parser/tree_builder.h"
#include "value/spelling.h"

namespace tendril::parser {
namespace {

IndexKind index_kind(const antlr4::Token* word) {
  switch (word == nullptr ? size_t{P::K_RANGE} : own(word).type) {
    case P::K_TEXT: return IndexKind::Text;
    case P::K_POINT: return IndexKind::Point;
    case P::K_LOOKUP: return IndexKind::Lookup;
    case P::K_VECTOR: return IndexKind::Vector;
    case P::K_FULLTEXT: return IndexKind::Fulltext;
    default: return IndexKind::Range;
  }
}

void check_index_form(const P::CreateIndexContext* context, const IndexDefinition& index) {
  const bool is_lookup = index.kind == IndexKind::Lookup;
  const bool is_fulltext = index.kind == IndexKind::Fulltext;
  const antlr4::Token* place = context->head->target->start;
  if (is_lookup != (context->function != nullptr) || is_lookup != index.target.labels.empty() ||
      is_fulltext != !context->listed.empty() || (is_fulltext && context->each == nullptr) ||
      (context->keys != nullptr && context->each != nullptr)) {
    throw misplaced("this is not the form of such an index", place)
        .with_hint(is_lookup     ? "Write FOR (n) ON EACH labels(n)."
                   : is_fulltext ? "Write FOR (n:Label) ON EACH [n.key]."
                                 : "Write FOR (n:Label) ON (n.key).");
  }
  const char* function = index.target.entity == EntityKind::Node ? "labels" : "type";
  if (is_lookup && !equals_ignoring_case(own(context->function).text(), function)) {
    throw misplaced("expected the function " + in_quotes(function), context->function);
  }
  if (!is_fulltext && index.target.labels.size() > 1) {
    throw misplaced("only a full-text index covers several labels or types", place);
  }
}

bool is_bare(const ast::Element& element) {
  return !element.properties && !element.where && !element.length && !element.quantifier;
}

bool is_anonymous(const ast::Element& element) {
  return is_bare(element) && !element.variable && !element.labels;
}

// Collects the names of `A` or `A|B`, and refuses anything else.
bool collect_labels(const ast::LabelExpr& label, std::vector<std::string>& out) {
  if (label.kind == ast::LabelExpr::Kind::Name) {
    out.push_back(label.name);
    return true;
  }
  return label.kind == ast::LabelExpr::Kind::Or &&
         std::all_of(label.operands.begin(), label.operands.end(),
                     [&](const ast::LabelExpr& operand) { return collect_labels(operand, out); });
}

std::string ascii_uppercase(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return result;
}

std::string show_subject(const antlr4::Token* word) {
  switch (own(word).type) {
    case P::K_INDEX: return "INDEXES";
    case P::K_CONSTRAINT: return "CONSTRAINTS";
    case P::K_FUNCTION: return "FUNCTIONS";
    case P::K_PROCEDURE: return "PROCEDURES";
    default: return keyword_text(own(word).type);
  }
}

}  // namespace

ast::ExprPtr TreeBuilder::object_name(P::ObjectNameContext* context) {
  if (context == nullptr) return nullptr;
  if (context->param != nullptr) return parameter(context->param);
  return make_literal(Value::string(name_of(context->word).text), span_of(context));
}

ast::CreateSchemaObject TreeBuilder::schema_object(P::SchemaHeadContext* head,
                                                   P::PropertiesContext* options) {
  return {{}, object_name(head->object), properties(options), head->ifNotExists != nullptr};
}

SchemaTarget TreeBuilder::schema_target(P::NodeChainContext* pattern,
                                        const std::vector<P::PropertyOfContext*>& keys) {
  std::vector<ast::Element> elements;
  add_chain(pattern, elements);
  const bool is_node = elements.size() == 1;
  const ast::Element& subject = elements[is_node ? 0 : 1];
  SchemaTarget target;
  target.entity = is_node ? EntityKind::Node : EntityKind::Relationship;
  const bool has_shape =
      is_node || (elements.size() == 3 && is_anonymous(elements[0]) && is_anonymous(elements[2]));
  if (!has_shape || !is_bare(subject) || !subject.variable ||
      (subject.labels && !collect_labels(*subject.labels, target.labels))) {
    throw misplaced("expected (n:Label) or ()-[r:TYPE]-()", pattern->start);
  }
  for (const P::PropertyOfContext* key : keys) {
    const std::string owner = name_of(key->owner).text;
    if (owner != subject.variable->text) {
      throw Error({"SyntaxError", "UndefinedVariable", "42703"},
                  "variable " + in_quotes(owner) + " is not defined")
          .at(span_of(key).begin);
    }
    target.keys.push_back(name_of(key->key).text);
  }
  return target;
}

ast::CreateSchemaObject TreeBuilder::create_index(P::CreateIndexContext* context) {
  IndexDefinition index;
  index.kind = index_kind(context->kind);
  index.target = schema_target(context->head->target,
                               context->keys != nullptr ? context->keys->keys : context->listed);
  check_index_form(context, index);
  ast::CreateSchemaObject result = schema_object(context->head, context->settings);
  result.definition = std::move(index);
  return result;
}

ast::CreateSchemaObject TreeBuilder::create_constraint(P::CreateConstraintContext* context) {
  ConstraintDefinition constraint;
  constraint.target = schema_target(context->head->target, context->keys->keys);
  if (constraint.target.labels.size() != 1) {
    throw misplaced("a constraint covers exactly one label or type", context->head->target->start);
  }
  const bool is_node = constraint.target.entity == EntityKind::Node;
  if (context->entity != nullptr && (own(context->entity).type == P::K_NODE) != is_node) {
    throw misplaced(is_node ? "the constraint is on nodes" : "the constraint is on relationships",
                    context->entity);
  }
  if (context->type != nullptr) {
    constraint.kind = ConstraintKind::Type;
    constraint.type = type(context->type);
  } else if (own(context->kind).type != P::K_UNIQUE) {
    constraint.kind =
        own(context->kind).type == P::K_KEY ? ConstraintKind::Key : ConstraintKind::Exists;
  }
  if (constraint.target.keys.size() > 1 &&
      (constraint.kind == ConstraintKind::Type || constraint.kind == ConstraintKind::Exists)) {
    throw misplaced("such a constraint covers only one property", context->keys->start);
  }
  ast::CreateSchemaObject result = schema_object(context->head, context->settings);
  result.definition = std::move(constraint);
  return result;
}

ast::DropSchemaObject TreeBuilder::drop(P::DropCommandContext* context) {
  return {own(context->kind).type == P::K_CONSTRAINT, object_name(context->object),
          context->ifExists != nullptr};
}

void TreeBuilder::add_show(P::ShowCommandContext* context, std::vector<ast::Clause>& out) {
  ast::Show show;
  show.subject = show_subject(context->subject);
  for (const P::ShowFilterContext* word : context->filter) {
    show.filter += (show.filter.empty() ? "" : " ") + ascii_uppercase(own(word->start).text());
  }
  if (context->yield == nullptr) show.where = expression(context->where);
  out.push_back({span_of(context), std::move(show)});
  if (context->yield == nullptr) return;

  ast::Projection yield;
  yield.star = context->star != nullptr;
  for (const P::YieldItemContext* item : context->items) {
    yield.items.push_back({make_named(ast::ExprKind::Variable, name_of(item->column)),
                           optional_name_of(item->alias), span_of(item->column)});
  }
  out.push_back({span_of(context->yield, context->stop), std::move(yield)});
  add_paging(context->pagings, true, out);
  std::get<ast::Projection>(out.back().body).where = expression(context->where);
}

}  // namespace tendril::parser
