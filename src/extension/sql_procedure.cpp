#include "graph/graph.h"
#include "value/faults.h"
#include "value/interrupts.h"

#include "extension/sql_procedure.h"
#include "pg/datum_reader.h"
#include "pg/datum_writer.h"
#include "pg/memory_context.h"
#include "pg/text.h"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_type.h>
#include <executor/spi.h>
#include <funcapi.h>
#include <optimizer/optimizer.h>
#include <utils/builtins.h>
#include <utils/catcache.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace tendril::extension {
namespace {

constexpr Fault ambiguous_procedure{"ProcedureError", "AmbiguousProcedure", "42725"};

TypeSet cypher_type(Oid type) {
  type = pg::call([&] { return getBaseType(type); });
  switch (type) {
    case BOOLOID: return Type::Boolean;
    case INT2OID:
    case INT4OID:
    case INT8OID: return Type::Integer;
    case FLOAT4OID:
    case FLOAT8OID: return Type::Float;
    case NUMERICOID: return types::number;
    case TEXTOID:
    case VARCHAROID:
    case BPCHAROID:
    case UUIDOID: return Type::String;
    case BYTEAOID: return Type::Bytes;
    case DATEOID: return Type::Date;
    case TIMEOID: return Type::LocalTime;
    case TIMETZOID: return Type::Time;
    case TIMESTAMPOID: return Type::LocalDateTime;
    case TIMESTAMPTZOID: return Type::DateTime;
    case INTERVALOID: return Type::Duration;
    default: return pg::call([&] { return type_is_array(type); }) ? Type::List : types::any;
  }
}

// A copy of the function's row of pg_proc, or null.
HeapTuple find_function(Oid schema, std::string_view name) {
  if (name.size() >= NAMEDATALEN || name.find('\0') != std::string_view::npos) return nullptr;
  const char* const c_name = pg::to_cstring(name);
  HeapTuple found = nullptr;
  int matches = 0;
  pg::call([&] {
    CatCList* const list = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(c_name));
    for (int i = 0; i < list->n_members; ++i) {
      HeapTuple row = &list->members[i]->tuple;
      const auto* const function = reinterpret_cast<Form_pg_proc>(GETSTRUCT(row));
      if (function->pronamespace != schema || function->prokind != PROKIND_FUNCTION) continue;
      found = heap_copytuple(row);
      ++matches;
    }
    ReleaseSysCacheList(list);
  });
  if (matches > 1) {
    throw Error(ambiguous_procedure, "more than one function is named " + in_quotes(name))
        .with_hint("A function that CALL runs cannot be overloaded.");
  }
  return found;
}

// The expressions of the last parameters' defaults, folded to constants where they can be.
List* parameter_defaults(HeapTuple row) {
  return pg::call([&]() -> List* {
    bool is_null = false;
    const Datum tree = SysCacheGetAttr(PROCOID, row, Anum_pg_proc_proargdefaults, &is_null);
    if (is_null) return NIL;
    return reinterpret_cast<List*>(eval_const_expressions(
        nullptr, static_cast<Node*>(stringToNode(TextDatumGetCString(tree)))));
  });
}

std::vector<Procedure::Parameter> describe_parameters(HeapTuple row) {
  Oid* types = nullptr;
  char** names = nullptr;
  char* modes = nullptr;
  const int count = pg::call([&] { return get_func_arg_info(row, &types, &names, &modes); });
  std::vector<Procedure::Parameter> parameters;
  for (int i = 0; i < count; ++i) {
    if (modes != nullptr && (modes[i] == PROARGMODE_OUT || modes[i] == PROARGMODE_TABLE)) continue;
    const bool named = names != nullptr && *names[i] != '\0';
    parameters.push_back({named ? names[i] : "argument" + std::to_string(parameters.size() + 1),
                          cypher_type(types[i])});
  }
  const List* const defaults = parameter_defaults(row);
  auto parameter = parameters.rbegin();
  for (int i = list_length(defaults) - 1; i >= 0; --i, ++parameter) {
    const auto* const constant = static_cast<const Const*>(list_nth(defaults, i));
    if (!IsA(constant, Const)) break;
    parameter->default_value =
        pg::DatumReader(constant->consttype).read(constant->constvalue, constant->constisnull);
  }
  return parameters;
}

std::vector<Procedure::Column> describe_columns(Oid function) {
  Oid type = InvalidOid;
  TupleDesc row = nullptr;
  pg::call([&] { get_func_result_type(function, &type, &row); });
  if (type == VOIDOID) return {};
  if (row == nullptr) {
    const char* const name = pg::call([&] { return get_func_result_name(function); });
    return {{name != nullptr ? name : "value", cypher_type(type)}};
  }
  std::vector<Procedure::Column> columns;
  for (int i = 0; i < row->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(row, i);
    if (column.attisdropped) continue;
    columns.push_back({NameStr(column.attname), cypher_type(column.atttypid)});
  }
  return columns;
}

class FunctionCall {
 public:
  FunctionCall(const FormData_pg_proc& function, const Procedure& procedure)
      : types_(function.proargtypes.values, function.proargtypes.values + function.pronargs),
        width_(procedure.columns.size()) {
    query_ = "SELECT * FROM ";
    query_ += pg::call([&] {
      return quote_qualified_identifier(get_namespace_name(function.pronamespace),
                                        NameStr(function.proname));
    });
    query_ += "(";
    for (size_t i = 0; i < types_.size(); ++i) {
      const bool variadic = OidIsValid(function.provariadic) && i + 1 == types_.size();
      query_ += std::string(i > 0 ? ", " : "") + (variadic ? "VARIADIC $" : "$");
      query_ += std::to_string(i + 1);
      names_.push_back(procedure.parameters[i].name);
      writers_.emplace_back(types_[i], -1);
    }
    query_ += ")";
  }

  void operator()(Arguments arguments, CallContext& context, ValueList& rows) const {
    pg::call([] { SPI_connect(); });
    Portal cursor = open(arguments, context.graph);
    while (fetch(cursor, context.graph, rows)) check_interrupts();
    pg::call([&] {
      SPI_cursor_close(cursor);
      SPI_finish();
    });
  }

 private:
  Portal open(Arguments arguments, Graph& graph) const {
    std::vector<Datum> values;
    std::string nulls;
    for (size_t i = 0; i < writers_.size(); ++i) {
      const NullableDatum argument =
          writers_[i].write(graph.materialize(arguments[i]), "parameter", names_[i]);
      values.push_back(argument.value);
      nulls += argument.isnull ? 'n' : ' ';
    }
    return pg::call([&] {
      return SPI_cursor_open_with_args(nullptr, query_.c_str(), static_cast<int>(types_.size()),
                                       const_cast<Oid*>(types_.data()), values.data(), nulls.data(),
                                       false, CURSOR_OPT_NO_SCROLL);
    });
  }

  // Appends some rows, and returns whether there may be more.
  bool fetch(Portal cursor, Graph& graph, ValueList& rows) const {
    constexpr int batch = 1000;
    pg::call([&] { SPI_cursor_fetch(cursor, true, batch); });
    SPITupleTable* const table = SPI_tuptable;
    const uint64 count = SPI_processed;
    if (width_ != 0 && static_cast<size_t>(table->tupdesc->natts) != width_) {
      throw Error(faults::not_supported, "a function changed while a query was calling it");
    }

    const pg::ScratchMemory memory;
    std::vector<pg::DatumReader> readers;
    for (size_t i = 0; i < width_; ++i) {
      readers.emplace_back(TupleDescAttr(table->tupdesc, i)->atttypid);
    }
    for (uint64 row = 0; row < count; ++row) {
      for (size_t i = 0; i < width_; ++i) {
        bool is_null = false;
        const Datum cell =
            SPI_getbinval(table->vals[row], table->tupdesc, static_cast<int>(i + 1), &is_null);
        rows.push_back(graph.attach(readers[i].read(cell, is_null)));
      }
    }
    SPI_freetuptable(table);
    return count == batch;
  }

  std::string query_;
  std::vector<Oid> types_;
  std::vector<std::string> names_;
  std::vector<pg::DatumWriter> writers_;
  size_t width_;
};

}  // namespace

ProcedurePtr find_sql_procedure(Oid schema, std::string_view name) {
  const pg::ScratchMemory memory;
  HeapTuple row = find_function(schema, name);
  if (row == nullptr) return nullptr;
  const auto& function = *reinterpret_cast<Form_pg_proc>(GETSTRUCT(row));
  Procedure procedure{
      std::string(name), describe_parameters(row), describe_columns(function.oid), {}};
  procedure.run = FunctionCall(function, procedure);
  return std::make_shared<const Procedure>(std::move(procedure));
}

}  // namespace tendril::extension
