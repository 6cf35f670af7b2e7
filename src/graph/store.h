// All that a query can reach of the database: one graph, opened for one execution.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "graph/reader.h"
#include "graph/schema.h"
#include "graph/writer.h"

namespace tendril {

class History;

// The rights that a statement needs. Reading is always among them.
struct Access {
  bool inserts = false;
  bool updates = false;
  bool deletes = false;
  bool changes_schema = false;

  bool writes() const { return inserts || updates || deletes || changes_schema; }
};

class Store {
 public:
  virtual ~Store() = default;

  // The same objects for the life of the store.
  virtual Reader& reader() = 0;
  virtual Writer& writer() = 0;
  virtual Schema& schema() = 0;
  // Null unless the graph keeps a history.
  virtual History* history() { return nullptr; }

  // One batch of CALL ... IN TRANSACTIONS: runs `work`, finishes its writes, and commits them where
  // the caller may. No cursor is open before or after. With `recover`, a failure undoes the batch
  // and its message is returned; a cancellation is never recovered from.
  virtual std::optional<std::string> run_batch(const std::function<void()>& work, bool recover) = 0;
};

}  // namespace tendril
