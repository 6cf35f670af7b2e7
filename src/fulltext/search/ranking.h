// Answering a query: which rows match, their BM25 scores, and the best of those that are visible.
#pragma once

#include "fulltext/search/query.h"
#include "fulltext/search/settings.h"
#include "fulltext/search/vocabulary.h"
#include "graph/schema.h"

namespace tendril::fulltext {

// What is searched.
class Corpus {
 public:
  virtual ~Corpus() = default;
  // They may also lead to rows that the query cannot see.
  virtual KeyCursor& keys() = 0;
  virtual FieldSize size_of(uint8_t field) = 0;
  // Nothing for a row that the query cannot see.
  virtual std::optional<int64_t> id_of(RowNumber row) = 0;
  virtual Value property(int64_t id, uint8_t field) = 0;
};

// Best first, and by id among equals. `analyzer` is the index's.
Array<ScoredEntity> rank(const Clause& clause, const TextQuery& query, Corpus& corpus,
                         const Settings& settings, const Analyzer& analyzer);

}  // namespace tendril::fulltext
