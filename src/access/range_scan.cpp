// Turns key ranges into B-tree scans, and restores the order among keys that were cut short.
#include "access/range_scan.h"

#include <algorithm>

#include "value/compare.h"
#include "value/interrupts.h"

#include "access/index_key.h"
#include "access/value_operators.h"
#include "pg/value_datum.h"

extern "C" {
#include <access/itup.h>
#include <access/relscan.h>
}

namespace tendril::access {
namespace {

// A key that was cut short holds a digest of this many digits, so a smaller one needs no look.
constexpr size_t least_cut_key_bytes = 40;

ScanKeyData null_test(bool is_null) {
  ScanKeyData key{};
  key.sk_flags = SK_ISNULL | (is_null ? SK_SEARCHNULL : SK_SEARCHNOTNULL);
  key.sk_attno = 1;
  return key;
}

}  // namespace

bool RangeScan::seek(const KeyRange& range) {
  sorted_run_.clear();
  after_run_.reset();
  stop();
  if (!std::ranges::all_of(range.equal, can_be_key)) return true;
  fixed_keys_ = range.equal.size();
  descending_ = range.descending;

  key_memory_.reset();
  const Scratch::Use use(key_memory_);
  std::array<ScanKeyData, max_index_keys + 1> keys;  // NOLINT(*-member-init)
  size_t count = 0;
  const auto add = [&](size_t column, StrategyNumber strategy, const Value& value) {
    keys.at(count++) = make_scan_key(column, strategy, pg::to_value_datum(value));
  };
  for (size_t i = 0; i < fixed_keys_; ++i) add(i, BTEqualStrategyNumber, index_key(range.equal[i]));

  bool exact = true;
  for (const bool lower : {true, false}) {
    const Value* bound = lower ? range.lower : range.upper;
    if (bound == nullptr) continue;
    if (!can_be_key(*bound)) {
      exact = false;
      continue;
    }
    const auto stem = stem_of(*bound);
    exact = exact && !stem;
    if (lower) {
      add(fixed_keys_, BTGreaterEqualStrategyNumber, stem.value_or(*bound));
    } else {
      add(fixed_keys_, BTLessEqualStrategyNumber, key_ceiling(*bound));
    }
  }
  if (count == 0) keys[count++] = null_test(range.is_keyless);
  restart({keys.data(), count}, {}, fixed_keys_ < definition_.target.keys.size());
  return exact;
}

// The keys up to the first that was cut short, and then its stem.
Value RangeScan::read_stem() const {
  if (IndexTupleSize(scan_->xs_itup) < least_cut_key_bytes) return {};
  ValueList keys;
  for (size_t i = fixed_keys_; i < definition_.target.keys.size(); ++i) {
    bool is_null = false;
    const Datum key =
        index_getattr(scan_->xs_itup, static_cast<int>(i + 1), scan_->xs_itupdesc, &is_null);
    keys.push_back(is_null ? Value() : pg::from_value_datum(key));
    if (auto stem = stem_of(keys.back())) {
      keys.back() = std::move(*stem);
      return Value::list(std::move(keys));
    }
  }
  return {};
}

std::optional<RangeScan::Entry> RangeScan::read_entry() {
  if (after_run_) return std::exchange(after_run_, std::nullopt);
  const auto id = fetch(descending_ ? BackwardScanDirection : ForwardScanDirection);
  if (!id) return std::nullopt;
  Entry entry{*id};
  if (!scan_->xs_want_itup) return entry;

  entry.stem = read_stem();
  if (!entry.stem.is_null()) {
    ValueList values;
    for (const std::string& key : definition_.target.keys) values.push_back(row().property(key));
    entry.values = Value::list(std::move(values));
  }
  return entry;
}

void RangeScan::sort_run(Entry first) {
  Array<Entry> run{std::move(first)};
  while (auto entry = read_entry()) {
    if (!equivalent(entry->stem, run[0].stem)) {
      after_run_ = std::move(entry);
      break;
    }
    run.push_back(std::move(*entry));
  }
  std::ranges::sort(run, [&](const Entry& a, const Entry& b) {
    check_interrupts();
    const int result = order(a.values, b.values);
    return descending_ ? result < 0 : result > 0;
  });
  for (const Entry& entry : run) sorted_run_.push_back(entry.id);
}

std::optional<ScanDirection> RangeScan::plain_direction() const {
  if (scan_->xs_want_itup) return std::nullopt;
  return descending_ ? BackwardScanDirection : ForwardScanDirection;
}

std::optional<int64_t> RangeScan::next_id() {
  if (sorted_run_.empty()) {
    auto entry = read_entry();
    if (!entry) return std::nullopt;
    if (entry->stem.is_null()) return entry->id;
    sort_run(std::move(*entry));
  }
  const int64_t id = sorted_run_.back();
  sorted_run_.pop_back();
  return id;
}

}  // namespace tendril::access
