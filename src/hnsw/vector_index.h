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
  size_t expected_rows = 0;     // the k of a top-k search, if known; it is no limit
  bool late_rows_last = false;  // hold a row that is found late until there is no other
  // The only rows to yield, as roots of HOT chains. They must outlive the search.
  std::optional<std::span<const ItemPointerData>> among;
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
  // Lets the search go on after the index was closed and opened again, and sets `expected_rows`
  // anew. False if the index has been rebuilt meanwhile.
  bool resume(Relation index, size_t expected_rows);
  // Tells that the last row was dead. The search widens to make up for the share of such rows.
  void note_dead_row();
  // Those of `among` that the search has so far left to the caller, who can read them from the
  // table for less than it would take to find them here. Some may have been yielded all the same.
  std::span<const ItemPointerData> rows_left_out() const;
  // Tells how many of those had a vector. Once they add up, a search sweeps the index instead.
  void note_vectors_read(size_t count);

 private:
  class State;
  std::unique_ptr<State> state_;
};

// One message for each inconsistency in the index's pages, and for each visible row of its table
// that it lacks; none when it is sound. Safe beside writers and on a standby. The caller has locked
// the table too.
std::vector<std::string> verify(Relation index);

}  // namespace tendril::hnsw
