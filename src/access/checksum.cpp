// tendril.checksum(): a digest of a graph's content.
//
// Each entity is hashed in a canonical form and the hashes are added up, so their order makes no
// difference. Where ids are left out, a hash of the wiring stands in for the relationships' ends.
#include <algorithm>
#include <array>
#include <cmath>

#include "algorithms/wiring.h"
#include "graph/graph.h"
#include "procedures/entity_walk.h"
#include "value/codec.h"

#include "access/open_graph.h"
#include "pg/arguments.h"

extern "C" {
#include <common/cryptohash.h>
#include <common/sha2.h>
#include <utils/builtins.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

constexpr int64_t checksum_version = 1;

// Unpacks vectors, and forgets the sign and the payload of a NaN, which a dump does not keep.
Value canonical(const Value& value) {
  if (value.is(Type::Float) && std::isnan(value.as_float())) return Value::floating(NAN);
  if (value.is(Type::List)) {
    ValueList items;
    for (const Value item : value.as_list()) items.push_back(canonical(item));
    return Value::list(std::move(items));
  }
  if (!value.is(Type::Map)) return value;
  MapEntries entries;
  for (const auto& [key, item] : value.as_map()) entries.push_back({key, canonical(item)});
  return Value::map(std::move(entries));
}

class Checksum {
 public:
  Checksum(Store& store, bool with_ids)
      : graph_(store),
        with_ids_(with_ids),
        hash_(pg::call([] { return pg_cryptohash_create(PG_SHA256); })) {}

  std::string compute() {
    Reader& reader = graph_.reader();
    procedures::for_each_item(*reader.scan_nodes(std::nullopt), [&](NodeId id) { add_node(id); });
    procedures::for_each_item(*reader.scan_relationships({}),
                              [&](const RelationshipRecord& found) { add_relationship(found); });
    ValueList parts{Value::integer(checksum_version), Value::boolean(with_ids_)};
    for (const uint64_t word : sum_) parts.push_back(Value::integer(static_cast<int64_t>(word)));
    parts.push_back(Value::integer(static_cast<int64_t>(wiring_.hash())));
    const Digest total = digest(std::move(parts));
    pg_cryptohash_free(hash_);
    std::string text(2 * total.size(), '0');
    hex_encode(reinterpret_cast<const char*>(total.data()), total.size(), text.data());
    return text;
  }

 private:
  using Digest = std::array<uint8_t, PG_SHA256_DIGEST_LENGTH>;

  Digest digest(ValueList parts) {
    bytes_.clear();
    encode(Value::list(std::move(parts)), bytes_);
    Digest result{};
    pg::call([&] {
      const auto* data = reinterpret_cast<const uint8_t*>(bytes_.data());
      if (pg_cryptohash_init(hash_) < 0 || pg_cryptohash_update(hash_, data, bytes_.size()) < 0 ||
          pg_cryptohash_final(hash_, result.data(), result.size()) < 0) {
        elog(ERROR, "could not compute a SHA-256 hash: %s", pg_cryptohash_error(hash_));
      }
    });
    return result;
  }

  // Returns one word of the entity's hash.
  uint64_t add(const Value& entity, Value names, std::initializer_list<NodeId> ends) {
    ValueList parts{std::move(names), canonical(graph_.properties(entity))};
    if (with_ids_) {
      parts.push_back(Value::integer(entity.entity_id()));
      for (const NodeId end : ends) parts.push_back(Value::integer(static_cast<int64_t>(end)));
    }
    const Digest hash = digest(std::move(parts));
    std::array<uint64_t, 4> words{};
    for (size_t i = 0; i < hash.size(); ++i) words[i / 8] = words[i / 8] << 8 | hash[i];
    for (size_t i = 0; i < words.size(); ++i) sum_[i] += words[i];
    return words[0];
  }

  void add_node(NodeId id) {
    const Value node = Value::node(id);
    const Value labels = graph_.labels(node);
    ValueList sorted(labels.as_list().items().begin(), labels.as_list().items().end());
    std::ranges::sort(sorted, {}, &Value::as_string);
    const uint64_t content = add(node, Value::list(std::move(sorted)), {});
    if (!with_ids_) wiring_.add_node(id, content);
  }

  void add_relationship(const RelationshipRecord& found) {
    const Value relationship = Value::relationship(found.id, found.type);
    const uint64_t content =
        add(relationship, graph_.type(relationship), {found.source, found.target});
    if (!with_ids_) wiring_.add_relationship(found.source, found.target, content);
  }

  Graph graph_;
  bool with_ids_;
  pg_cryptohash_ctx* hash_;  // after an error, freed by the abort
  std::string bytes_;
  std::array<uint64_t, 4> sum_{};
  algorithms::Wiring wiring_;
};

}  // namespace

TENDRIL_FUNCTION(tendril_checksum) {
  const GraphId graph = require_graph(pg::required_text(fcinfo, 0, "graph"));
  const auto store = OpenGraph::open(graph, {}, GetActiveSnapshot());
  const std::string text = Checksum(*store, !PG_ARGISNULL(1) && PG_GETARG_BOOL(1)).compute();
  store->close();
  return pg::to_text_datum(text);
}

}  // namespace tendril::access
