// Builds path patterns and label expressions.
#include <algorithm>

#include "parser/literals.h"
#include "parser/tree_builder.h"
#include "value/spelling.h"

namespace tendril::parser {
namespace {

using ast::Element;
using ast::LabelExpr;
using Selector = ast::PathPattern::Selector;

std::optional<int64_t> bound(const antlr4::Token* token) {
  if (token == nullptr) return std::nullopt;
  return integer_literal(own(token).text(), false, own(token).span.begin);
}

std::optional<ast::Repetition> repetition(const P::QuantifierContext* context) {
  if (context == nullptr) return std::nullopt;
  if (first_type(context) == P::PLUS) return ast::Repetition{1, std::nullopt};
  const std::optional<int64_t> min = bound(context->min);
  return ast::Repetition{min.value_or(0), context->comma != nullptr ? bound(context->max) : min};
}

ast::Repetition repetition(const P::PathLengthContext* context) {
  const std::optional<int64_t> min = bound(context->min);
  return {min.value_or(1), context->dots != nullptr ? bound(context->max) : min};
}

void apply_selector(const P::SelectorContext* context, ast::PathPattern& pattern) {
  const size_t word = first_type(context);
  const bool is_shortest = context->shortest != nullptr;
  if (word == P::K_ALL) {
    pattern.selector = is_shortest ? Selector::ShortestGroups : Selector::All;
  } else if (context->groups != nullptr) {
    pattern.selector = Selector::ShortestGroups;
  } else if (word == P::K_SHORTEST && context->count == nullptr) {
    throw misplaced("SHORTEST needs a number of paths", context->start)
        .with_hint("Write SHORTEST 1, ANY SHORTEST or ALL SHORTEST.");
  } else {
    pattern.selector = is_shortest ? Selector::Shortest : Selector::Any;
  }
  pattern.count = bound(context->count).value_or(1);
  if (pattern.count == 0) {
    throw misplaced("the number of paths or groups must be greater than 0", context->count);
  }
}

// The older `:A:B` and `:A|:B` do not mix with the operators of label expressions.
struct LabelStyle {
  const antlr4::Token* colon = nullptr;
  bool has_operators = false;

  void survey(const P::LabelUnionContext* context) {
    if (!context->colons.empty()) colon = context->colons[0];
    for (const P::LabelConjunctionContext* conjunction : context->terms) {
      for (const antlr4::Token* op : conjunction->ops) {
        if (own(op).type == P::COLON) colon = op;
        has_operators |= own(op).type != P::COLON || context->terms.size() > 1;
      }
      for (const P::LabelTermContext* term : conjunction->terms) {
        has_operators |= term->label == nullptr || !term->nots.empty();
        if (term->inner != nullptr) survey(term->inner);
      }
    }
  }
};

LabelExpr make_label(LabelExpr::Kind kind, ast::Span span) {
  LabelExpr label;
  label.kind = kind;
  label.span = span;
  return label;
}

}  // namespace

std::vector<ast::PathPattern> TreeBuilder::patterns(P::PatternListContext* context) {
  std::vector<ast::PathPattern> result;
  result.reserve(context->patterns.size());
  for (P::PatternContext* item : context->patterns) result.push_back(pattern(item));
  return result;
}

ast::PathPattern TreeBuilder::pattern(P::PatternContext* context) {
  const Nesting nesting(depth_, 1, context);
  ast::PathPattern result;
  if (context->shortest != nullptr) result = shortest_path(context->shortest);
  if (context->select != nullptr) apply_selector(context->select, result);
  result.span = span_of(context);
  result.variable = optional_name_of(context->path);
  for (P::PathPartContext* part : context->parts) {
    if (part->nodes != nullptr) {
      if (!result.elements.empty() && result.elements.back().kind == Element::Kind::Node) {
        throw misplaced("two nodes cannot stand side by side", part->start)
            .with_hint("Put a comma or a relationship between them.");
      }
      add_chain(part->nodes, result.elements);
      continue;
    }
    Element& group = result.elements.emplace_back();
    group.kind = Element::Kind::Group;
    group.span = span_of(part);
    group.group = std::make_unique<ast::PathPattern>(pattern(part->group));
    group.where = expression(part->where);
    group.quantifier = repetition(part->repeat);
  }
  return result;
}

ast::PathPattern TreeBuilder::shortest_path(P::ShortestPathContext* context) {
  ast::PathPattern result;
  result.span = span_of(context);
  result.selector = equals_ignoring_case(own(context->start).text(), "shortestPath")
                        ? Selector::ShortestPath
                        : Selector::AllShortestPaths;
  add_chain(context->path, result.elements);
  return result;
}

ast::PathPattern TreeBuilder::path_predicate(P::PathPredicateContext* context) {
  ast::PathPattern result;
  result.span = span_of(context);
  for (size_t i = 0; i < context->nodes.size(); ++i) {
    if (i > 0) result.elements.push_back(relationship(context->links[i - 1]));
    result.elements.push_back(
        node(context->nodes[i], span_of(context->opens[i], context->closes[i])));
  }
  return result;
}

void TreeBuilder::add_chain(P::NodeChainContext* context, std::vector<Element>& out) {
  if (out.empty()) out.reserve(1 + 2 * context->hops.size());
  out.push_back(node(context->first->inside, span_of(context->first)));
  for (P::HopContext* hop : context->hops) {
    out.push_back(relationship(hop->link));
    out.back().quantifier = repetition(hop->repeat);
    out.push_back(node(hop->end->inside, span_of(hop->end)));
  }
}

Element TreeBuilder::node(P::FillerContext* filler, ast::Span span) {
  if (filler->length != nullptr) throw misplaced("a node has no length", filler->length->start);
  if (filler->labels != nullptr && !filler->labels->colons.empty()) {
    throw misplaced("write :A|B for a choice of labels", filler->labels->colons[0]);
  }
  Element element;
  element.span = span;
  fill(filler, element);
  return element;
}

Element TreeBuilder::relationship(P::RelationshipContext* context) {
  Element element;
  element.kind = Element::Kind::Relationship;
  element.span = span_of(context);
  if ((context->left == nullptr) != (context->right == nullptr)) {
    element.direction = context->left != nullptr ? Direction::In : Direction::Out;
  }
  P::FillerContext* filler = context->inside;
  if (filler == nullptr) return element;
  if (filler->labels != nullptr) {
    for (const antlr4::Token* op : filler->labels->terms[0]->ops) {
      if (own(op).type != P::COLON) continue;
      throw misplaced("a relationship has only one type", op)
          .with_hint("Write :A|B for a choice of types.");
    }
  }
  if (filler->length != nullptr) {
    if (filler->map != nullptr && filler->map->param != nullptr &&
        own(filler->length->stop).type != P::INTEGER) {
      throw misplaced("the bounds of a path's length cannot be parameters", filler->map->start);
    }
    element.length = repetition(filler->length);
  }
  fill(filler, element);
  return element;
}

void TreeBuilder::fill(P::FillerContext* context, Element& element) {
  const Nesting nesting(depth_, 1, context);
  element.variable = optional_name_of(context->var);
  if (context->labels != nullptr) element.labels = labels(context->labels);
  element.properties = properties(context->map);
  element.where = expression(context->where);
}

ast::ExprPtr TreeBuilder::properties(P::PropertiesContext* context) {
  if (context == nullptr) return nullptr;
  return context->map != nullptr ? map(context->map) : parameter(context->param);
}

std::unique_ptr<LabelExpr> TreeBuilder::labels(P::LabelUnionContext* context) {
  auto result = std::make_unique<LabelExpr>(label_union(context));
  LabelStyle style;
  style.survey(context);
  if (style.colon != nullptr && style.has_operators) {
    throw misplaced("a colon between labels cannot be mixed with |, &, ! or %", style.colon)
        .with_hint("Write :A&B for :A:B, and :A|B for :A|:B.");
  }
  return result;
}

LabelExpr TreeBuilder::label_union(P::LabelUnionContext* context) {
  const Nesting nesting(depth_, 1, context);
  if (context->terms.size() == 1) return label_conjunction(context->terms[0]);
  LabelExpr result = make_label(LabelExpr::Kind::Or, span_of(context));
  for (auto* term : context->terms) result.operands.push_back(label_conjunction(term));
  return result;
}

LabelExpr TreeBuilder::label_conjunction(P::LabelConjunctionContext* context) {
  if (context->terms.size() == 1) return label_term(context->terms[0]);
  LabelExpr result = make_label(LabelExpr::Kind::And, span_of(context));
  for (auto* term : context->terms) result.operands.push_back(label_term(term));
  return result;
}

LabelExpr TreeBuilder::label_term(P::LabelTermContext* context) {
  const Nesting nesting(depth_, context->nots.size(), context);
  LabelExpr result = context->label != nullptr ? label_name(context->label)
                     : context->inner != nullptr
                         ? label_union(context->inner)
                         : make_label(LabelExpr::Kind::Wildcard, own(context->wildcard).span);
  for (size_t i = context->nots.size(); i-- > 0;) {
    LabelExpr negation = make_label(LabelExpr::Kind::Not, span_of(context->nots[i], context->stop));
    negation.operands.push_back(std::move(result));
    result = std::move(negation);
  }
  return result;
}

LabelExpr TreeBuilder::label_name(P::LabelNameContext* context) {
  LabelExpr result = make_label(LabelExpr::Kind::Name, span_of(context));
  if (context->word != nullptr) {
    result.name = name_of(context->word).text;
    if (result.name.empty()) throw misplaced("a label or type cannot be empty", context->start);
    return result;
  }
  const bool is_any = context->which != nullptr && own(context->which).type == P::K_ANY;
  result.kind = is_any ? LabelExpr::Kind::DynamicAny : LabelExpr::Kind::DynamicAll;
  result.dynamic = expression(context->dynamic);
  return result;
}

}  // namespace tendril::parser
