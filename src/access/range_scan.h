// Searches a B-tree of properties.
#pragma once

#include "access/index_scan.h"

namespace tendril::access {

class RangeScan final : public IndexScan {
 public:
  using IndexScan::IndexScan;

  bool seek(const KeyRange& range) override;

 private:
  // Entries with one `stem` stand together in the index, but in no useful order.
  struct Entry {
    int64_t id;
    Value stem;    // null unless a key was cut short
    Value values;  // if so, a list of the true values
  };

  std::optional<int64_t> next_id() override;
  std::optional<ScanDirection> plain_direction() const override;
  std::optional<Entry> read_entry();
  Value read_stem() const;
  void sort_run(Entry first);

  size_t fixed_keys_ = 0;
  bool descending_ = false;
  Array<int64_t> sorted_run_;  // taken from the back
  std::optional<Entry> after_run_;
};

}  // namespace tendril::access
