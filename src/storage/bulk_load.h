// A scope in which a relationship store builds adjacency by sorting, not row by row.
#pragma once

#include <memory>

#include "pg/guard.h"

extern "C" {
#include <utils/relcache.h>
}

namespace tendril::storage {

// Rows inserted into the table while this lives (best by table_multi_insert) get their records at
// once, but their adjacency entries only when maintenance_work_mem is full and at finish(). Until
// then, expanding may miss them. Without finish(), the (sub)transaction must abort.
//
// Keep it on the stack. It changes nothing for a node store, whose batches need no help.
class BulkLoad {
 public:
  explicit BulkLoad(Relation table);
  BulkLoad(const BulkLoad&) = delete;
  BulkLoad& operator=(const BulkLoad&) = delete;
  ~BulkLoad();

  void finish();

  struct State;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace tendril::storage
