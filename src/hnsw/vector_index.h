// What other layers may ask of a tendril_hnsw index. The caller opens and locks the relation, and
// checks rights. Everything here throws Error or pg::ServerError.
//
//   CREATE INDEX ON t USING tendril_hnsw ((expression) tendril.cosine_ops)
//     WITH (dimensions = 384, m = 16, ef_construction = 200) WHERE predicate
//
// The key is a real[]. Every option may be left out; without `dimensions` the first vector decides.
// A null key is left out of searches. A key of another length, or one that holds a null, NaN or an
// infinity, fails the write: an expression that should skip such values must yield null for them.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hnsw/math/metric.h"

#include "hnsw/row_bitmap.h"
#include "pg/postgres.h"

extern "C" {
#include <storage/itemptr.h>
#include <utils/relcache.h>
}

namespace tendril::hnsw {

// Defines tendril.ef_search and the index options. Called once, at load.
void initialize();

struct IndexSettings {
  Metric metric;
  int dimensions;  // 0 while neither the option nor a first vector has fixed it
  int m;
  int ef_construction;
  size_t slots;  // about the most distinct vectors that it has ever held
};

IndexSettings describe(Relation index);

struct Match {
  ItemPointerData row;  // the root of a HOT chain, as in any index; the row may be invisible
  double distance;      // exactly what hnsw::distance gives; never NaN
};

struct SearchOptions {
  size_t expected_rows = 0;           // the k of a top-k search, if known; it is no limit
  const RowBitmap* filter = nullptr;  // the only rows to yield; must outlive the search
  bool late_rows_last = false;        // hold a row that is found late until there is no other
  // How many nodes a walk may visit before all pages are read instead. Zero leaves it open.
  size_t most_visits = 0;
  bool may_sweep = true;  // if not, the search gives up at that point
};

// Yields the rows nearest to a vector, nearest first, each once, until the index has no more.
// The search is approximate: a near row that it finds only late comes late, so a caller that wants
// the best k in strict order sorts the k that it took. Under Cosine, zero vectors are left out, and
// a zero query matches nothing. No page stays pinned between calls, so rows must be fetched with an
// MVCC snapshot taken before the search began. Takes the predicate lock that SERIALIZABLE needs.
class Search {
 public:
  // Throws Error if the query has the wrong length or a number that is not finite.
  Search(Relation index, std::span<const float> query, const SearchOptions& options = {});
  ~Search();
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  std::optional<Match> next();
  // Tells that the last row was dead. The search widens to make up for the share of such rows.
  void note_dead_row();
  // Whether it has ended early, because it may not sweep.
  bool gave_up() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

// One message for each inconsistency in the index's pages, and for each visible row of its table
// that it lacks; none when it is sound. Safe beside writers and on a standby. The caller has locked
// the table too.
std::vector<std::string> verify(Relation index);

}  // namespace tendril::hnsw
