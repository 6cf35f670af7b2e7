// Builds statements, queries and their clauses.
#include "parser/literals.h"
#include "parser/tree_builder.h"

namespace tendril::parser {
namespace {

using SetKind = ast::SetItem::Kind;

// Whether ORDER BY, SKIP or LIMIT still fits at the end of a projection.
bool fits(const P::PagingContext* paging, const ast::Projection& projection) {
  if (projection.where != nullptr || projection.limit != nullptr) return false;
  if (paging->limit != nullptr) return true;
  return projection.skip == nullptr && (paging->skip != nullptr || projection.order.empty());
}

// A SHOW command's YIELD is its result unless a clause follows.
void return_last_yield(P::BranchContext* context, std::vector<ast::Clause>& clauses) {
  const P::ShowCommandContext* show = context->clauses.back()->show;
  if (show != nullptr && show->yield != nullptr) {
    std::get<ast::Projection>(clauses.back().body).is_return = true;
  }
}

}  // namespace

ast::Statement TreeBuilder::statement(P::StatementContext* context) {
  using Mode = ast::Statement::Mode;
  ast::Statement result;
  for (const P::PrefixContext* prefix : context->prefixes) {
    if (first_type(prefix) == P::K_CYPHER) continue;
    if (result.mode != Mode::Run) {
      throw misplaced("a query takes only one EXPLAIN or PROFILE", prefix->start);
    }
    result.mode = first_type(prefix) == P::K_EXPLAIN ? Mode::Explain : Mode::Profile;
  }
  result.query = std::move(*query(context->body));
  return result;
}

std::unique_ptr<ast::Query> TreeBuilder::query(P::QueryContext* context) {
  auto result = std::make_unique<ast::Query>();
  for (size_t i = 0; i < context->branches.size(); ++i) {
    P::BranchContext* branch = context->branches[i];
    const bool union_all = i > 0 && context->unions[i - 1]->all != nullptr;
    result->branches.push_back({span_of(branch), union_all, clauses(branch)});
  }
  return result;
}

std::vector<ast::Clause> TreeBuilder::clauses(P::BranchContext* context) {
  const Nesting nesting(depth_, 1, context);
  std::vector<ast::Clause> result;
  result.reserve(context->clauses.size());
  add_paging(context->leading, false, result);
  for (P::ClauseContext* clause : context->clauses) add_clause(clause, result);
  return_last_yield(context, result);
  return result;
}

void TreeBuilder::add_clause(P::ClauseContext* context, std::vector<ast::Clause>& out) {
  if (context->show != nullptr) {
    add_show(context->show, out);
  } else if (P::WithClauseContext* with = context->with) {
    out.push_back({span_of(context), projection(with->body)});
    add_paging(with->pagings, true, out);
    std::get<ast::Projection>(out.back().body).where = expression(with->where);
    add_paging(with->later, false, out);
  } else {
    out.push_back({span_of(context), clause_body(context)});
    add_paging(context->pagings, context->result != nullptr, out);
  }
}

decltype(ast::Clause::body) TreeBuilder::clause_body(P::ClauseContext* context) {
  if (P::MatchClauseContext* clause = context->match_) {
    ast::Match result = match(clause->patterns, clause->where);
    result.optional = clause->optional != nullptr;
    return result;
  }
  if (P::UnwindClauseContext* clause = context->unwind) {
    return ast::Unwind{expression(clause->list), name_of(clause->alias)};
  }
  if (P::LoadClauseContext* clause = context->load) {
    ast::LoadCsv result{clause->headers != nullptr, expression(clause->url),
                        name_of(clause->alias)};
    if (clause->delimiter != nullptr) {
      const Token& token = own(clause->delimiter);
      result.delimiter = string_literal(token.text(), token.span.begin).as_string();
    }
    return result;
  }
  if (context->result != nullptr) {
    ast::Projection result = projection(context->result);
    result.is_return = true;
    return result;
  }
  if (context->set != nullptr) {
    ast::Set result;
    add_set_items(context->set, result.items);
    return result;
  }
  if (context->remove != nullptr) {
    ast::Set result;
    for (P::RemoveItemContext* item : context->remove->items) {
      const SetKind kind = item->labels != nullptr ? SetKind::RemoveLabels : SetKind::Property;
      result.items.push_back(set_item(kind, item->target, item->labels));
    }
    return result;
  }
  if (P::DeleteClauseContext* clause = context->delete_) {
    ast::Delete result{clause->detach != nullptr, {}};
    for (auto* target : clause->targets) result.targets.push_back(expression(target));
    return result;
  }
  if (P::ForeachClauseContext* clause = context->foreach) {
    return ast::Foreach{name_of(clause->item), expression(clause->list), clauses(clause->body)};
  }
  if (context->create != nullptr) return ast::Create{patterns(context->create)};
  if (context->merge != nullptr) return merge(context->merge);
  if (context->call != nullptr) return call(context->call);
  if (context->subquery != nullptr) return subquery(context->subquery);
  if (context->index != nullptr) return create_index(context->index);
  if (context->constraint != nullptr) return create_constraint(context->constraint);
  if (context->drop != nullptr) return drop(context->drop);
  return ast::Finish{};
}

// With `attach`, the last clause is a projection that takes as many of them as fit.
void TreeBuilder::add_paging(const std::vector<P::PagingContext*>& pagings, bool attach,
                             std::vector<ast::Clause>& out) {
  for (P::PagingContext* paging : pagings) {
    auto* target = attach ? &std::get<ast::Projection>(out.back().body) : nullptr;
    if (target == nullptr || !fits(paging, *target)) {
      if (target != nullptr && target->is_return) {
        throw misplaced("ORDER BY, SKIP and LIMIT must come in this order, once each",
                        paging->start);
      }
      target = &out.emplace_back().body.emplace<ast::Projection>();
      target->star = true;
      out.back().span = span_of(paging);
      attach = true;
    }
    for (P::SortItemContext* item : paging->order) {
      target->order.push_back({expression(item->value), item->descending != nullptr});
    }
    if (paging->skip != nullptr) target->skip = expression(paging->skip);
    if (paging->limit != nullptr) target->limit = expression(paging->limit);
  }
}

ast::Match TreeBuilder::match(P::PatternListContext* patterns, P::ExpressionContext* where) {
  return {false, this->patterns(patterns), expression(where)};
}

ast::Projection TreeBuilder::projection(P::ProjectionContext* context) {
  ast::Projection result;
  result.distinct = context->distinct != nullptr;
  result.star = context->star != nullptr;
  for (P::ProjectionItemContext* item : context->items) {
    result.items.push_back(
        {expression(item->value), optional_name_of(item->alias), span_of(item->value)});
  }
  return result;
}

ast::Merge TreeBuilder::merge(P::MergeClauseContext* context) {
  ast::Merge result{pattern(context->path), {}, {}};
  for (P::MergeActionContext* action : context->actions) {
    add_set_items(action->set,
                  own(action->event).type == P::K_CREATE ? result.on_create : result.on_match);
  }
  return result;
}

void TreeBuilder::add_set_items(P::SetClauseContext* context, std::vector<ast::SetItem>& out) {
  for (P::SetItemContext* item : context->items) {
    const SetKind kind = item->labels != nullptr            ? SetKind::AddLabels
                         : own(item->op).type == P::PLUS_EQ ? SetKind::Merge
                         : item->target->suffixes.empty()   ? SetKind::Replace
                                                            : SetKind::Property;
    out.push_back(set_item(kind, item->target, item->labels));
    out.back().value = expression(item->value);
  }
}

ast::SetItem TreeBuilder::set_item(SetKind kind, P::ChainContext* target,
                                   P::LabelListContext* labels) {
  ast::SetItem result{kind, chain(target->base, target->suffixes), nullptr, {}};
  const ast::ExprKind found = result.target->kind;
  if (kind == SetKind::Property) {
    if (found != ast::ExprKind::Property && found != ast::ExprKind::Subscript) {
      throw misplaced("expected a property, such as n.key, or labels, such as n:Label",
                      target->start);
    }
  } else if (found != ast::ExprKind::Variable) {
    throw misplaced("expected a variable", target->start)
        .with_hint(kind == SetKind::Merge ? "To add to a property, write n.x = n.x + 1." : "");
  }
  if (labels == nullptr) return result;
  for (P::LabelNameContext* label : labels->labels) {
    result.labels.push_back(label_name(label));
    if (result.labels.back().kind == ast::LabelExpr::Kind::DynamicAny) {
      throw misplaced("$any() cannot say which labels to set or remove", label->start);
    }
  }
  return result;
}

ast::Call TreeBuilder::call(P::CallClauseContext* context) {
  ast::Call result;
  result.procedure.span = span_of(context->names[0]->start, context->names.back()->stop);
  for (const P::NameContext* name : context->names) {
    result.procedure.text += (name == context->names[0] ? "" : ".") + name_of(name).text;
  }
  if (context->open != nullptr) {
    result.args.emplace();
    for (auto* argument : context->args) result.args->push_back(expression(argument));
  }
  result.optional = context->optional != nullptr;
  result.yield_star = context->star != nullptr;
  for (const P::YieldItemContext* item : context->items) {
    result.yields.push_back({name_of(item->column), optional_name_of(item->alias)});
  }
  result.where = expression(context->where);
  return result;
}

ast::Subquery TreeBuilder::subquery(P::SubqueryClauseContext* context) {
  ast::Subquery result;
  result.optional = context->optional != nullptr;
  result.has_scope = context->open != nullptr;
  result.scope_star = context->star != nullptr;
  for (const P::NameContext* name : context->scope) result.scope.push_back(name_of(name));
  result.query = query(context->body);
  if (context->batches != nullptr) result.transactions = transactions(context->batches);
  return result;
}

ast::Transactions TreeBuilder::transactions(P::InTransactionsContext* context) {
  using OnError = ast::Transactions::OnError;
  ast::Transactions result;
  std::vector<size_t> seen;
  for (P::TransactionSettingContext* setting : context->settings) {
    if (std::find(seen.begin(), seen.end(), first_type(setting)) != seen.end()) {
      throw misplaced("this option of IN TRANSACTIONS is given twice", setting->start);
    }
    seen.push_back(first_type(setting));
    if (setting->rows != nullptr) result.rows = expression(setting->rows);
    if (setting->status != nullptr) result.status = name_of(setting->status);
    if (setting->onError != nullptr) {
      const size_t word = own(setting->onError).type;
      result.on_error = word == P::K_CONTINUE ? OnError::Continue
                        : word == P::K_BREAK  ? OnError::Break
                                              : OnError::Fail;
    }
  }
  return result;
}

}  // namespace tendril::parser
