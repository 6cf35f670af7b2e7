// Binding calls of procedures, and the commands that run as procedures.
#include <algorithm>

#include "binder/binder.h"
#include "procedures/schema_commands.h"

namespace tendril::binder {
namespace {

size_t column_index(const Procedure& procedure, const ast::Name& name) {
  std::vector<std::string_view> names;
  for (const Procedure::Column& column : procedure.columns) {
    if (column.name == name.text) return names.size();
    names.emplace_back(column.name);
  }
  throw Error(faults::undefined_variable,
              "procedure " + in_quotes(procedure.name) + " yields no " + in_quotes(name.text))
      .at(name.span.begin)
      .with_hint(suggest(name.text, names));
}

}  // namespace

ProcedurePtr Binder::find_callable(const ast::Name& name) {
  ProcedurePtr procedure = find_procedure(name.text);
  if (!procedure && lookup_) procedure = lookup_(name.text);
  if (procedure) return procedure;
  std::vector<std::string_view> names;
  for (const ProcedurePtr& other : all_procedures()) names.emplace_back(other->name);
  throw Error(faults::unknown_procedure, "procedure " + in_quotes(name.text) + " does not exist")
      .at(name.span.begin)
      .with_hint(find_function(name.text) != nullptr ? "It is a function: use RETURN."
                                                     : suggest(name.text, names));
}

std::vector<ExprPtr> Binder::bind_arguments(const ast::Call& call, const Procedure& procedure,
                                            bool standalone) {
  const uint32_t offset = call.procedure.span.begin;
  const size_t given = call.args ? call.args->size() : 0;
  const auto fail_count = [&](const std::string& problem) {
    throw Error(faults::argument_count, "procedure " + in_quotes(procedure.name) + " " + problem)
        .at(offset);
  };
  if (given > procedure.parameters.size()) {
    fail_count("takes at most " + std::to_string(procedure.parameters.size()) + " arguments");
  }
  std::vector<ExprPtr> args;
  for (const Procedure::Parameter& expected : procedure.parameters) {
    if (args.size() < given) {
      const TypeSet type =
          expected.type.contains(Type::Float) ? expected.type | Type::Integer : expected.type;
      args.push_back(
          bind_as(*(*call.args)[args.size()], type, "argument " + in_quotes(expected.name)));
    } else if (expected.default_value) {
      args.push_back(bound::make_constant(*expected.default_value, offset));
    } else if (call.args) {
      fail_count("needs the argument " + in_quotes(expected.name));
    } else if (standalone) {
      args.push_back(parameter(expected.name, offset));
    } else {
      throw Error(faults::argument_passing, "a call within a query must list its arguments")
          .at(offset);
    }
  }
  return args;
}

// A call that writes, or is optional, runs as a subquery.
void Binder::add_call(bound::Call call, bool optional, const ast::Expr* where, Clauses& out) {
  const Access access = call.procedure->access;
  note_write(access, {call.offset, call.offset});
  ++volatile_calls_;
  bound::Query query{.columns = call.outputs, .writes = access.writes()};
  std::erase(query.columns, bound::no_slot);
  const bool nested = optional || query.writes;
  if (nested && query.columns.empty() && !call.outputs.empty()) {
    query.columns = {call.outputs[0] = new_slot(types::any)};
  }
  Clauses& clauses = nested ? query.branches.emplace_back().clauses : out;
  clauses.emplace_back(std::move(call));
  if (where != nullptr) clauses.emplace_back(bound::Filter{bind_predicate(*where, "WHERE")});
  if (!nested) return;
  query.branches[0].results = query.columns;
  out.emplace_back(bound::Subquery{std::make_shared<bound::Query>(std::move(query)), optional});
}

// Returns the columns of a call that is the whole statement.
Columns Binder::bind_call(const ast::Call& call, ast::Span span, bool standalone, Clauses& out) {
  const ProcedurePtr procedure = find_callable(call.procedure);
  if (call.yield_star && !standalone) {
    throw Error(faults::unexpected_syntax, "YIELD * cannot be used within a query").at(span.begin);
  }
  bound::Call bound{procedure, bind_arguments(call, *procedure, standalone),
                    std::vector(procedure->columns.size(), bound::no_slot), span.begin};
  Columns columns;
  const auto yield = [&](size_t index, const ast::Name& name) {
    Slot& slot = bound.outputs[index];
    if (slot == bound::no_slot)
      slot = new_slot(procedure->columns[index].type, types::any, name.text);
    declare_as(name, slot);
    if (standalone) columns.emplace_back(name.text, slot);
  };
  for (const ast::YieldItem& item : call.yields) {
    yield(column_index(*procedure, item.column), item.alias.value_or(item.column));
  }
  for (size_t i = 0; standalone && call.yields.empty() && i < procedure->columns.size(); ++i) {
    yield(i, {procedure->columns[i].name, span});
  }
  add_call(std::move(bound), call.optional, call.where.get(), out);
  return columns;
}

Columns Binder::bind_show(const ast::Show& show, ast::Span span, Clauses& out) {
  bound::Call call{.procedure = show_command(show.subject, show.filter), .offset = span.begin};
  Columns columns;
  for (const Procedure::Column& column : call.procedure->columns) {
    call.outputs.push_back(declare({column.name, span}, column.type));
    if (column.shown_by_default) columns.emplace_back(column.name, call.outputs.back());
  }
  add_call(std::move(call), false, show.where.get(), out);
  return columns;
}

void Binder::bind_clause(const ast::CreateSchemaObject& command, ast::Span span, Clauses& out) {
  const auto* index = std::get_if<IndexDefinition>(&command.definition);
  bound::Call call{.offset = span.begin};
  call.procedure = index != nullptr ? create_index_command(*index, command.if_not_exists)
                                    : create_constraint_command(
                                          std::get<ConstraintDefinition>(command.definition),
                                          command.if_not_exists);
  for (const ast::ExprPtr* arg : {&command.name, &command.options}) {
    call.args.push_back(*arg ? bind(**arg) : bound::make_constant({}));
  }
  add_call(std::move(call), false, nullptr, out);
}

void Binder::bind_clause(const ast::DropSchemaObject& command, ast::Span span, Clauses& out) {
  add_call({.procedure = command.constraint ? drop_constraint_command(command.if_exists)
                                            : drop_index_command(command.if_exists),
            .args = {bind(*command.name)},
            .offset = span.begin},
           false, nullptr, out);
}

}  // namespace tendril::binder
