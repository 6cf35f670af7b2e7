// What CALL runs, and where to find it by name.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "functions/function.h"
#include "graph/store.h"

namespace tendril {

struct Procedure {
  struct Parameter {
    std::string name;
    TypeSet type;  // checked by the caller, who also turns an integer into a float; null passes
    std::optional<Value> default_value = {};
  };
  struct Column {
    std::string name;
    TypeSet type;
    bool shown_by_default = true;  // by a SHOW command without YIELD
  };
  class Stream {
   public:
    virtual ~Stream() = default;
    // Appends the cells of one row. False at the end.
    virtual bool next(ValueList& cells) = 0;
  };

  std::string name;
  std::vector<Parameter> parameters;
  std::vector<Column> columns;  // with none, each input row passes once
  // Gets all arguments, defaults included, and appends its rows to `rows`, cell after cell.
  std::function<void(Arguments arguments, CallContext& context, ValueList& rows)> run;
  Access access = {};
  // Optional, for EXPLAIN: the index that a call will search. Arguments not yet known are null.
  std::function<std::string(Arguments arguments, Schema& schema)> index_used = {};
  // In place of `run`, for rows that are made only as they are needed.
  std::function<std::unique_ptr<Stream>(Arguments arguments)> open = {};
};
using ProcedurePtr = std::shared_ptr<const Procedure>;

// Null if there is no such built-in procedure.
ProcedurePtr find_procedure(std::string_view name);
std::span<const ProcedurePtr> all_procedures();

}  // namespace tendril
