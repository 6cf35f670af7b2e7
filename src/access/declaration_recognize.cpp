// From rows of pg_index and pg_constraint back to definitions.
#include <algorithm>
#include <cstring>

#include "fulltext/search/keys.h"
#include "fulltext/search/settings.h"

#include "access/declaration.h"
#include "access/row.h"
#include "pg/guard.h"
#include "pg/text.h"

extern "C" {
#include <access/htup_details.h>
#include <access/reloptions.h>
#include <catalog/pg_am.h>
#include <catalog/pg_class.h>
#include <catalog/pg_collation.h>
#include <catalog/pg_index.h>
#include <catalog/pg_opclass.h>
#include <commands/defrem.h>
#include <nodes/primnodes.h>
#include <utils/builtins.h>
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace tendril::access {
namespace {

// Each of these takes null, and gives null or nothing unless the node is what it asks for.
template <class T>
const T* node_as(const void* node, NodeTag tag) {
  return node != nullptr && nodeTag(node) == tag ? static_cast<const T*>(node) : nullptr;
}

const List* operands(const void* node, BoolExprType operation, int count) {
  const auto* expression = node_as<BoolExpr>(node, T_BoolExpr);
  const bool fits = expression != nullptr && expression->boolop == operation &&
                    list_length(expression->args) == count;
  return fits ? expression->args : nullptr;
}

bool is_column(const void* node, AttrNumber column) {
  const auto* var = node_as<Var>(node, T_Var);
  return var != nullptr && var->varattno == column;
}

std::optional<Datum> constant(const void* node, Oid type) {
  const auto* value = node_as<Const>(node, T_Const);
  if (value == nullptr || value->constisnull || value->consttype != type) return std::nullopt;
  return value->constvalue;
}

// A text counts as an array of one. Empty for anything else.
std::vector<std::string> texts(const void* node) {
  if (const auto text = constant(node, TEXTOID)) return {std::string(pg::bytes_of(*text))};
  const auto array = constant(node, TEXTARRAYOID);
  if (!array) return {};
  std::vector<std::string_view> items;
  if (!read_text_array(*array, items)) return {};
  return {items.begin(), items.end()};
}

bool is_schema(Oid schema, const char* wanted) {
  const char* name = pg::call([&] { return get_namespace_name(schema); });
  return name != nullptr && std::strcmp(name, wanted) == 0;
}

const List* arguments_of(const void* node, const char* function, int count) {
  const auto* call = node_as<FuncExpr>(node, T_FuncExpr);
  if (call == nullptr || list_length(call->args) != count) return nullptr;
  const char* name = pg::call([&] { return get_func_name(call->funcid); });
  if (name == nullptr || std::strcmp(name, function) != 0) return nullptr;
  const Oid schema = pg::call([&] { return get_func_namespace(call->funcid); });
  return is_schema(schema, "tendril") ? call->args : nullptr;
}

// The arguments of a function whose first two are the row's property columns.
const List* property_call(const void* node, const char* function, int count, EntityKind entity) {
  const List* arguments = arguments_of(node, function, count);
  const bool fits = arguments != nullptr &&
                    is_column(linitial(arguments), properties_column(entity)) &&
                    is_column(lsecond(arguments), large_properties_column(entity));
  return fits ? arguments : nullptr;
}

struct Scope {
  std::string kind;
  std::string name;
  std::vector<std::string> labels;  // none if no row is meant
};

// The labels or types of which the test asks for any. Empty if it is no such test.
std::vector<std::string> tested_names(const void* node, EntityKind entity) {
  const bool of_nodes = entity == EntityKind::Node;
  const auto names = [](const auto* test) {
    const bool fits =
        test->inputcollid == DEFAULT_COLLATION_OID && is_column(linitial(test->args), names_column);
    return texts(fits ? lsecond(test->args) : nullptr);
  };
  if (const auto* test = node_as<ScalarArrayOpExpr>(node, T_ScalarArrayOpExpr)) {
    if (!of_nodes && test->useOr && test->opfuncid == F_TEXTEQ) return names(test);
  } else if (const auto* test = node_as<OpExpr>(node, T_OpExpr)) {
    if (of_nodes && test->opfuncid == F_ARRAYOVERLAP) return names(test);
    if (test->opfuncid == (of_nodes ? F_ARRAYCONTAINS : F_TEXTEQ) && names(test).size() == 1) {
      return names(test);
    }
  }
  return {};
}

std::optional<Scope> recognize_scope(const void* node, EntityKind entity) {
  const List* parts = operands(node, AND_EXPR, 2);
  const List* declared = parts != nullptr ? arguments_of(lsecond(parts), "declares", 2) : nullptr;
  if (declared == nullptr) return std::nullopt;
  const auto kind = texts(linitial(declared));
  const auto name = texts(lsecond(declared));
  if (kind.empty() || name.empty()) return std::nullopt;
  if (kind[0] == "LOOKUP") {
    if (constant(linitial(parts), BOOLOID) != Datum{0}) return std::nullopt;
    return Scope{kind[0], name[0], {}};
  }

  auto labels = tested_names(linitial(parts), entity);
  if (labels.empty() || (labels.size() > 1 && kind[0] != "FULLTEXT")) return std::nullopt;
  return Scope{kind[0], name[0], std::move(labels)};
}

const void* stored_tree(HeapTuple index, AttrNumber column) {
  return pg::call([&]() -> const void* {
    bool is_null = false;
    const Datum stored = SysCacheGetAttr(INDEXRELID, index, column, &is_null);
    return is_null ? nullptr : stringToNode(TextDatumGetCString(stored));
  });
}

// The operator class of a column, if it is in that schema. Otherwise empty.
std::string_view operator_class(HeapTuple index, int column, const char* in_schema = "tendril") {
  Oid schema = InvalidOid;
  const char* name = pg::call([&] {
    bool is_null = false;
    const auto* classes = reinterpret_cast<const oidvector*>(
        SysCacheGetAttr(INDEXRELID, index, Anum_pg_index_indclass, &is_null));
    HeapTuple row = SearchSysCache1(CLAOID, classes->values[column]);
    if (row == nullptr) elog(ERROR, "cache lookup failed for opclass %u", classes->values[column]);
    const auto* form = reinterpret_cast<Form_pg_opclass>(GETSTRUCT(row));
    schema = form->opcnamespace;
    const char* copy = pstrdup(NameStr(form->opcname));
    ReleaseSysCache(row);
    return copy;
  });
  return is_schema(schema, in_schema) ? name : "";
}

// The access method, and the options as a list of DefElem.
std::pair<Oid, const List*> method_and_options(Oid index) {
  std::pair<Oid, const List*> result{InvalidOid, NIL};
  pg::call([&] {
    HeapTuple row = SearchSysCache1(RELOID, index);
    if (row == nullptr) return;
    bool is_null = false;
    const Datum options = SysCacheGetAttr(RELOID, row, Anum_pg_class_reloptions, &is_null);
    result.first = reinterpret_cast<Form_pg_class>(GETSTRUCT(row))->relam;
    result.second = is_null ? NIL : untransformRelOptions(options);
    ReleaseSysCache(row);
  });
  return result;
}

Value vector_settings(std::string_view operators, const List* options) {
  MapEntries settings{{Value::string("vector.similarity_function"),
                       Value::string(operators == "l2_ops" ? "EUCLIDEAN" : "COSINE")}};
  for (int i = 0; i < list_length(options); ++i) {
    auto* option = static_cast<DefElem*>(list_nth(options, i));
    const std::string name = option->defname;
    const char* number = pg::call([&] { return defGetString(option); });
    settings.push_back({Value::string((name == "dimensions" ? "vector." : "vector.hnsw.") + name),
                        Value::integer(std::strtol(number, nullptr, 0))});
  }
  return Value::map(std::move(settings));
}

bool is_off(const List* options, std::string_view name) {
  for (int i = 0; i < list_length(options); ++i) {
    auto* option = static_cast<DefElem*>(list_nth(options, i));
    if (option->defname != name) continue;
    bool value = true;
    return pg::call([&] { return parse_bool(defGetString(option), &value); }) && !value;
  }
  return false;
}

// A literal such as 1.2 is numeric, and comes wrapped in a cast.
std::optional<double> float_constant(const void* node) {
  if (const auto number = constant(node, FLOAT8OID)) return DatumGetFloat8(*number);
  const auto* cast = node_as<FuncExpr>(node, T_FuncExpr);
  if (cast == nullptr || (cast->funcid != F_FLOAT8_NUMERIC && cast->funcid != F_FLOAT8_INT4) ||
      !IsA(linitial(cast->args), Const)) {
    return std::nullopt;
  }
  const auto* operand = static_cast<const Const*>(linitial(cast->args));
  if (operand->constisnull) return std::nullopt;
  if (cast->funcid == F_FLOAT8_INT4) return DatumGetInt32(operand->constvalue);
  return DatumGetFloat8(pg::call(
      [&] { return DirectFunctionCall1(numeric_float8_no_overflow, operand->constvalue); }));
}

bool recognize_fulltext(const void* column, const List* options, IndexDefinition& index) {
  const List* call = property_call(column, "text_keys", 7, index.target.entity);
  if (call == nullptr || !is_off(options, "fastupdate") ||
      constant(lfourth(call), INT4OID) != Int32GetDatum(fulltext::key_format)) {
    return false;
  }
  index.target.keys = texts(lthird(call));
  const auto analyzer = texts(list_nth(call, 4));
  const auto k1 = float_constant(list_nth(call, 5));
  const auto b = float_constant(list_nth(call, 6));
  const auto kinds = fulltext::analyzer_kinds();
  const auto kind =
      std::ranges::find(kinds, analyzer.empty() ? "" : analyzer[0], &fulltext::AnalyzerKind::name);
  if (kind == kinds.end() || !k1 || !b) return false;
  const fulltext::Settings settings{&*kind, *k1, *b};
  index.options = settings.to_config();
  return settings.is_valid() && !index.target.keys.empty() &&
         index.target.keys.size() <= fulltext::max_fields;
}

// Fills in the keys and the options.
bool recognize_columns(HeapTuple row, IndexDefinition& index) {
  const auto* form = reinterpret_cast<Form_pg_index>(GETSTRUCT(row));
  const auto* columns = static_cast<const List*>(stored_tree(row, Anum_pg_index_indexprs));
  if (list_length(columns) != form->indnatts) return false;
  const bool is_vector = index.kind == IndexKind::Vector;
  const auto [method, options] = method_and_options(form->indexrelid);
  if (index.kind == IndexKind::Fulltext) {
    return method == GIN_AM_OID && form->indnatts == 1 &&
           operator_class(row, 0, "pg_catalog") == "array_ops" &&
           recognize_fulltext(linitial(columns), options, index);
  }
  if (index.kind == IndexKind::Point) {
    const List* call = property_call(linitial(columns), "point_key", 3, index.target.entity);
    index.target.keys = texts(call != nullptr ? lthird(call) : nullptr);
    return method == GIST_AM_OID && form->indnatts == 1 && operator_class(row, 0) == "place_ops" &&
           !index.target.keys.empty();
  }
  if (is_vector == (method == BTREE_AM_OID)) return false;

  const auto* flags = reinterpret_cast<const int2vector*>(pg::call([&] {
    bool is_null = false;
    return SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indoption, &is_null);
  }));
  for (int i = 0; i < form->indnatts; ++i) {
    const List* call = property_call(list_nth(columns, i), is_vector ? "vector_key" : "index_key",
                                     3, index.target.entity);
    const auto key = texts(call != nullptr ? lthird(call) : nullptr);
    if (key.empty() || flags->values[i] != 0) return false;
    index.target.keys.push_back(key[0]);

    const std::string_view operators = operator_class(row, i);
    if (is_vector ? operators != "l2_ops" && operators != "cosine_ops" : operators != "value_ops") {
      return false;
    }
    if (is_vector) index.options = vector_settings(operators, options);
  }
  return true;
}

std::optional<IndexKind> index_kind(std::string_view word) {
  if (word == "RANGE" || word == "KEY") return IndexKind::Range;
  if (word == "TEXT") return IndexKind::Text;
  if (word == "POINT") return IndexKind::Point;
  if (word == "LOOKUP") return IndexKind::Lookup;
  if (word == "VECTOR") return IndexKind::Vector;
  if (word == "FULLTEXT") return IndexKind::Fulltext;
  return std::nullopt;
}

}  // namespace

std::optional<DeclaredIndex> recognize_index(HeapTuple pg_index_row, EntityKind entity) {
  const auto* form = reinterpret_cast<Form_pg_index>(GETSTRUCT(pg_index_row));
  if (!form->indimmediate || form->indisexclusion || form->indnullsnotdistinct) return std::nullopt;
  auto scope = recognize_scope(stored_tree(pg_index_row, Anum_pg_index_indpred), entity);
  const auto kind = scope ? index_kind(scope->kind) : std::nullopt;
  if (!scope || !kind || (form->indisunique && kind != IndexKind::Range)) return std::nullopt;

  DeclaredIndex index{
      {scope->name, *kind, {entity, scope->labels, {}}, {}, form->indisunique, form->indisvalid},
      form->indexrelid,
      scope->kind == "KEY",
      form->indcheckxmin ? HeapTupleHeaderGetXmin(pg_index_row->t_data) : InvalidTransactionId,
      HeapTupleHeaderGetRawCommandId(pg_index_row->t_data)};
  if (kind != IndexKind::Lookup && !recognize_columns(pg_index_row, index.definition)) {
    return std::nullopt;
  }
  return index;
}

std::optional<ConstraintDefinition> recognize_check(const char* stored_expression,
                                                    EntityKind entity) {
  const List* either =
      operands(pg::call([&] { return stringToNode(stored_expression); }), OR_EXPR, 2);
  const List* negated = either != nullptr ? operands(linitial(either), NOT_EXPR, 1) : nullptr;
  const auto scope = recognize_scope(negated != nullptr ? linitial(negated) : nullptr, entity);
  if (!scope) return std::nullopt;

  ConstraintDefinition constraint{
      scope->name, ConstraintKind::Type, {entity, scope->labels, {}}, {}};
  const List* call = nullptr;
  if (scope->kind == "TYPE") {
    call = property_call(lsecond(either), "has_type", 4, entity);
    const auto alternatives = texts(call != nullptr ? lfourth(call) : nullptr);
    const auto type = parse_type(alternatives);
    if (alternatives.empty() || !type) return std::nullopt;
    constraint.type = *type;
  } else if (scope->kind == "KEY" || scope->kind == "EXISTS") {
    constraint.kind = scope->kind == "KEY" ? ConstraintKind::Key : ConstraintKind::Exists;
    call = property_call(lsecond(either), "has_properties", 3, entity);
  }
  constraint.target.keys = texts(call != nullptr ? lthird(call) : nullptr);
  if (constraint.target.keys.empty()) return std::nullopt;
  return constraint;
}

}  // namespace tendril::access
