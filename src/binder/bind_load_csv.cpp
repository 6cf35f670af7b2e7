// Binding LOAD CSV, and the two functions that tell where its row came from.
#include "binder/binder.h"
#include "procedures/load_csv.h"

namespace tendril::binder {

void Binder::bind_clause(const ast::LoadCsv& load, ast::Span span, Clauses& out) {
  bound::Call call{.args = {bind_as(*load.url, Type::String, "URL of LOAD CSV")},
                   .offset = span.begin};
  try {
    call.procedure = load_csv_command(load.with_headers, load.delimiter);
  } catch (Error& error) {
    error.suggest_offset(span.begin);
    throw;
  }
  const std::vector<Procedure::Column>& columns = call.procedure->columns;
  csv_position_ = {new_slot(columns[1].type, types::any, columns[1].name),
                   new_slot(columns[2].type, types::any, columns[2].name)};
  call.outputs = {declare(load.variable, columns[0].type), csv_position_.file, csv_position_.line};
  add_call(std::move(call), false, nullptr, out);
}

// Null if the call is of another function, or if no row of a file is at hand.
ExprPtr Binder::bind_csv_position(const bound::Expr& call) {
  if (!call.calls("file") && !call.calls("linenumber")) return nullptr;
  const Slot slot = call.calls("file") ? csv_position_.file : csv_position_.line;
  if (slot == bound::no_slot) return nullptr;
  note_read(slot);
  return variable(slot, call.offset);
}

}  // namespace tendril::binder
