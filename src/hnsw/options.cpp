#include <iterator>
#include <optional>

#include "value/faults.h"

#include "hnsw/options.h"
#include "hnsw/pages.h"
#include "hnsw/spare_distances.h"
#include "hnsw/vector_index.h"

extern "C" {
#include <access/reloptions.h>
#include <catalog/pg_type.h>
#include <utils/guc.h>
#include <utils/lsyscache.h>
}

namespace tendril::hnsw {
namespace {

struct Options {
  int32 varlena_header;
  int dimensions;
  int m;
  int ef_construction;
};

constexpr Options default_options{0, 0, 16, 200};
constexpr int default_ef_search = 100;

int ef_search_setting = default_ef_search;
relopt_kind options_kind;

// An operator class names its metric by the strategy number of its one ordering operator.
std::optional<Metric> metric_of_family(Oid family) {
  std::optional<Metric> found;
  for (const Metric metric : {Metric::L2, Metric::Cosine, Metric::InnerProduct}) {
    if (OidIsValid(get_opfamily_member(family, FLOAT4ARRAYOID, FLOAT4ARRAYOID,
                                       static_cast<int16>(metric)))) {
      if (found) {
        return std::nullopt;
      }
      found = metric;
    }
  }
  return found;
}

}  // namespace

void initialize() {
  spare_hidden_distances();
  pg::call([] {
    DefineCustomIntVariable(
        "tendril.ef_search", "Sets how many candidates a search of a vector index keeps.",
        "More candidates find the true nearest rows more often, and take longer.",
        &ef_search_setting, default_ef_search, 1, 100000, PGC_USERSET, 0, nullptr, nullptr,
        nullptr);
    options_kind = add_reloption_kind();
    add_int_reloption(options_kind, "dimensions", "Length of every vector",
                      default_options.dimensions, 1, max_dimensions, AccessExclusiveLock);
    add_int_reloption(options_kind, "m", "Links that a new vector gets on each level",
                      default_options.m, min_m, max_m, AccessExclusiveLock);
    add_int_reloption(options_kind, "ef_construction", "Candidates for a new vector's links",
                      default_options.ef_construction, 4, 3200, AccessExclusiveLock);
  });
}

size_t ef_search() { return ef_search_setting; }

Meta initial_meta(Relation index) {
  const auto metric = pg::call([index] { return metric_of_family(index->rd_opfamily[0]); });
  if (!metric || index->rd_opcintype[0] != FLOAT4ARRAYOID) {
    throw Error(faults::not_supported, "operator class of index " +
                                           in_quotes(RelationGetRelationName(index)) +
                                           " must have exactly one ordering operator on real[]");
  }
  const Options& options = index->rd_options != nullptr
                               ? *reinterpret_cast<const Options*>(index->rd_options)
                               : default_options;
  Meta meta{};
  meta.magic = meta_magic;
  meta.version = format_version;
  meta.metric = *metric;
  meta.m = static_cast<uint16_t>(options.m);
  meta.ef_construction = static_cast<uint16_t>(options.ef_construction);
  meta.dimensions = static_cast<uint16_t>(options.dimensions);
  return meta;
}

IndexSettings describe(Relation index) {
  const IndexPages pages(index);
  const Meta& meta = pages.meta();
  return {meta.metric, meta.dimensions, meta.m, meta.ef_construction,
          pages.layout().node_capacity()};
}

bytea* parse_options(Datum options, bool validate) {
  static const relopt_parse_elt table[] = {
      {"dimensions", RELOPT_TYPE_INT, offsetof(Options, dimensions)},
      {"m", RELOPT_TYPE_INT, offsetof(Options, m)},
      {"ef_construction", RELOPT_TYPE_INT, offsetof(Options, ef_construction)},
  };
  return static_cast<bytea*>(
      build_reloptions(options, validate, options_kind, sizeof(Options), table, std::size(table)));
}

bool validate_operator_class(Oid operator_class) {
  if (get_opclass_input_type(operator_class) == FLOAT4ARRAYOID &&
      metric_of_family(get_opclass_family(operator_class))) {
    return true;
  }
  ereport(INFO, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
          errmsg("operator class of access method tendril_hnsw must have exactly one ordering "
                 "operator on real[]"));
  return false;
}

}  // namespace tendril::hnsw
