// Hash tables keyed by the id of a node or a relationship, with open addressing.
#pragma once

#include <cstdint>
#include <utility>

#include "value/memory.h"

namespace tendril::executor {

template <class T>
class IdMap {
 public:
  // Pointers last until the next insertion.
  T* find(int64_t id) {
    if (entries_.empty()) return nullptr;
    Entry& entry = locate(id);
    return entry.id == id ? &entry.value : nullptr;
  }

  // Returns the id's value, and whether it is `value`, newly added.
  std::pair<T*, bool> insert(int64_t id, T value) {
    if (2 * size_ >= entries_.size()) [[unlikely]] {
      grow();
    }
    Entry& entry = locate(id);
    if (entry.id == id) return {&entry.value, false};
    entry = {id, std::move(value)};
    ++size_;
    return {&entry.value, true};
  }

  // Takes time in proportion to what it held, not to the most it ever held.
  void clear() {
    if (size_ == 0) return;
    entries_.assign(entries_.size() > 16 * size_ ? 0 : entries_.size(), {});
    size_ = 0;
  }

 private:
  static constexpr int64_t unused = INT64_MIN;
  struct Entry {
    int64_t id = unused;
    T value{};
  };

  Entry& locate(int64_t id) {
    const size_t mask = entries_.size() - 1;
    size_t at = (static_cast<uint64_t>(id) * 0x9E3779B97F4A7C15U) >> shift_;
    while (entries_[at].id != id && entries_[at].id != unused) at = (at + 1) & mask;
    return entries_[at];
  }

  void grow() {
    Array<Entry> old(entries_.empty() ? 32 : entries_.size() * (size_ < 4096 ? 4 : 2));
    old.swap(entries_);
    shift_ = __builtin_clzll(entries_.size()) + 1;
    for (Entry& entry : old) {
      if (entry.id != unused) locate(entry.id) = std::move(entry);
    }
  }

  Array<Entry> entries_;
  size_t size_ = 0;
  int shift_ = 0;
};

// Ids are dense, so 64 of them share an entry.
class IdSet {
 public:
  template <class Id>
  bool insert(Id id) {
    uint64_t& word = *words_.insert(static_cast<int64_t>(id) >> 6, 0).first;
    const bool is_new = (word & bit(id)) == 0;
    word |= bit(id);
    return is_new;
  }
  template <class Id>
  bool contains(Id id) {
    const uint64_t* word = words_.find(static_cast<int64_t>(id) >> 6);
    return word != nullptr && (*word & bit(id)) != 0;
  }
  template <class Id>
  void erase(Id id) {
    if (uint64_t* word = words_.find(static_cast<int64_t>(id) >> 6)) *word &= ~bit(id);
  }
  void clear() { words_.clear(); }

 private:
  template <class Id>
  static uint64_t bit(Id id) {
    return uint64_t{1} << (static_cast<uint64_t>(id) & 63);
  }

  IdMap<uint64_t> words_;
};

}  // namespace tendril::executor
