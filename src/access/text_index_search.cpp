// Searches a full-text index, and checks one against its rows.
#include <unordered_map>

#include "fulltext/search/ranking.h"
#include "value/interrupts.h"

#include "access/text_index.h"
#include "fulltext/dictionary.h"
#include "fulltext/field_sizes.h"
#include "fulltext/gin_keys.h"
#include "pg/memory_context.h"

extern "C" {
#include <storage/predicate.h>
}

namespace tendril::access {
namespace {

using fulltext::RowNumber;

std::optional<int64_t> visible_id(Tables& tables, EntityKind kind, RowNumber row) {
  const ItemPointerData place = fulltext::place_of(row);
  int64_t id = -1;
  tables.reader().ids_at(kind, {&place, 1}, {&id, 1});
  return id >= 0 ? std::optional(id) : std::nullopt;
}

// The keys come from the index if it can serve. Otherwise they are made from the rows, whose
// numbers are then their ids.
class GraphCorpus final : public fulltext::Corpus {
 public:
  GraphCorpus(Tables& tables, const DeclaredIndex& index, bool usable)
      : tables_(tables), target_(index.definition.target), index_(index.oid, AccessShareLock) {
    if (usable) stored_ = fulltext::open_keys(index_.get());
    if (stored_) {
      // Any new row changes every score.
      pg::call([&] { PredicateLockRelation(index_.get(), tables.snapshot()); });
      return;
    }
    scan_text_keys(tables, index.definition, [&](int64_t id, Array<std::string> keys) {
      for (std::string& key : keys) computed_.add(std::move(key), id);
    });
  }

  fulltext::KeyCursor& keys() override { return stored_ ? *stored_ : computed_; }

  fulltext::FieldSize size_of(uint8_t field) override {
    return stored_ ? fulltext::recent_size(index_.get(), *stored_, field)
                   : fulltext::measure_field(computed_, field);
  }

  std::optional<int64_t> id_of(RowNumber row) override {
    return stored_ ? visible_id(tables_, target_.entity, row) : static_cast<int64_t>(row);
  }

  Value property(int64_t id, uint8_t field) override {
    Value value;
    tables_.reader().fetch(target_.entity, {&id, 1}, {&target_.keys[field], 1}, std::array{&value});
    return value;
  }

 private:
  Tables& tables_;
  const SchemaTarget& target_;
  OpenIndex index_;
  std::unique_ptr<fulltext::KeyCursor> stored_;
  fulltext::KeyList computed_;
};

// The sum of the hashes of a row's keys, by row.
using KeySums = std::unordered_map<uint64_t, uint64_t, std::hash<uint64_t>, std::equal_to<>,
                                   Accounted<std::pair<const uint64_t, uint64_t>>>;

KeySums sum_stored_keys(fulltext::KeyCursor& keys, const storage::Report& complain) {
  KeySums sums;
  std::string previous;
  Array<RowNumber> rows;
  for (auto key = keys.seek(""); key; key = keys.next()) {
    check_interrupts();
    if (*key <= previous) {
      complain("a key out of order");
      break;  // the pages may form a loop
    }
    previous = *key;
    rows.clear();
    keys.add_rows(rows);
    const uint64_t hash = fulltext::hash_of(previous);
    for (const RowNumber row : rows) sums[row] += hash;
  }
  return sums;
}

}  // namespace

Array<ScoredEntity> find_text(Tables& tables, const DeclaredIndex& index, bool usable,
                              const TextQuery& query) {
  const OwnerScope owner(tables.owner());
  const pg::ScratchMemory memory;
  const auto settings = fulltext::Settings::from_config(index.definition.options);
  const fulltext::Analyzer analyzer = fulltext::make_analyzer(*settings.analyzer);
  const fulltext::AnalyzerKind& for_query =
      query.analyzer.empty() ? *settings.analyzer : fulltext::analyzer_kind(query.analyzer);
  const fulltext::Clause clause = fulltext::parse_query(query, index.definition.target.keys,
                                                        fulltext::make_analyzer(for_query));
  GraphCorpus corpus(tables, index, usable);
  return fulltext::rank(clause, query, corpus, settings, analyzer);
}

void verify_text_index(Tables& tables, const DeclaredIndex& index, const storage::Report& report) {
  const storage::Report complain = [&](const std::string& what) {
    report("index " + in_quotes(index.definition.name) + " has " + what);
  };
  const OpenIndex open(index.oid, AccessShareLock);
  const auto keys = fulltext::open_keys(open.get());
  if (!keys) return complain("a pending list, which searches cannot use until VACUUM");

  const EntityKind kind = index.definition.target.entity;
  const auto entity = [&](uint64_t id) { return entity_word(kind) + " " + std::to_string(id); };
  KeySums by_id;
  for (const auto& [row, sum] : sum_stored_keys(*keys, complain)) {
    check_interrupts();
    if (const auto id = visible_id(tables, kind, row)) by_id[*id] += sum;
  }
  scan_text_keys(tables, index.definition, [&](int64_t id, const Array<std::string>& expected) {
    uint64_t sum = 0;
    for (const std::string& key : expected) sum += fulltext::hash_of(key);
    const auto stored = by_id.extract(id);
    if (sum == (stored ? stored.mapped() : 0)) return;
    complain((stored ? "a wrong entry for " : "no entry for ") + entity(id));
  });
  for (const auto& stray : by_id) complain("a wrong entry for " + entity(stray.first));
}

}  // namespace tendril::access
