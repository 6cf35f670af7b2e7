// Hash tables keyed by the id of a node or a relationship, with open addressing.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "value/memory.h"

namespace tendril {

template <class T>
class IdMap {
 public:
  // Pointers last until the next insertion.
  const T* find(int64_t id) const {
    if (entries_.empty()) return nullptr;
    const Entry& entry = entries_[locate(id)];
    return entry.id == id ? &entry.value : nullptr;
  }
  T* find(int64_t id) { return const_cast<T*>(std::as_const(*this).find(id)); }

  // Returns the id's value, and whether it is `value`, newly added.
  std::pair<T*, bool> insert(int64_t id, T value) {
    if (2 * size_ >= entries_.size()) [[unlikely]] {
      grow();
    }
    Entry& entry = entries_[locate(id)];
    if (entry.id == id) return {&entry.value, false};
    entry = {id, std::move(value)};
    ++size_;
    return {&entry.value, true};
  }

  size_t size() const { return size_; }
  template <class F>
  void for_each(F visit) const {
    for (const Entry& entry : entries_) {
      if (entry.id != unused) visit(entry.id, entry.value);
    }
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

  size_t locate(int64_t id) const {
    const size_t mask = entries_.size() - 1;
    size_t at = (static_cast<uint64_t>(id) * 0x9E3779B97F4A7C15U) >> shift_;
    while (entries_[at].id != id && entries_[at].id != unused) at = (at + 1) & mask;
    return at;
  }

  void grow() {
    Array<Entry> old(entries_.empty() ? 32 : entries_.size() * (size_ < 4096 ? 4 : 2));
    old.swap(entries_);
    shift_ = __builtin_clzll(entries_.size()) + 1;
    for (Entry& entry : old) {
      if (entry.id != unused) entries_[locate(entry.id)] = std::move(entry);
    }
  }

  Array<Entry> entries_;
  size_t size_ = 0;
  int shift_ = 0;
};

// Ids are dense, so 64 of them share an entry. Once there are many, a plain bitmap takes over.
class IdSet {
 public:
  template <class Id>
  [[gnu::always_inline]] bool insert(Id id) {
    uint64_t& word = place(id) < bitmap_.size() ? bitmap_[place(id)] : add_word(place(id));
    const bool is_new = (word & bit(id)) == 0;
    word |= bit(id);
    return is_new;
  }
  template <class Id>
  bool contains(Id id) const {
    const uint64_t* word = find_word(place(id));
    return word != nullptr && (*word & bit(id)) != 0;
  }
  // False if it was not there.
  template <class Id>
  bool erase(Id id) {
    auto* word = const_cast<uint64_t*>(find_word(place(id)));
    return word != nullptr && (std::exchange(*word, *word & ~bit(id)) & bit(id)) != 0;
  }
  // In no particular order.
  template <class F>
  void for_each(F visit) const {
    const auto visit_word = [&](uint64_t at, uint64_t word) {
      for (; word != 0; word &= word - 1) {
        visit(static_cast<int64_t>(at << 6 | std::countr_zero(word)));
      }
    };
    for (size_t at = 0; at < bitmap_.size(); ++at) visit_word(at, bitmap_[at]);
    words_.for_each(visit_word);
  }
  void clear() {
    bitmap_.clear();
    words_.clear();
    highest_ = 0;
  }

 private:
  // The bitmap is made when it has at most this many words for each that the table holds.
  static constexpr size_t most_sparse = 32;

  template <class Id>
  static uint64_t place(Id id) {
    return static_cast<uint64_t>(id) >> 6;
  }
  template <class Id>
  static uint64_t bit(Id id) {
    return uint64_t{1} << (static_cast<uint64_t>(id) & 63);
  }

  const uint64_t* find_word(uint64_t at) const {
    return at < bitmap_.size() ? &bitmap_[at] : words_.find(static_cast<int64_t>(at));
  }

  uint64_t& add_word(uint64_t at) {
    highest_ = std::max(highest_, at);
    if (highest_ >= most_sparse * (words_.size() + 1)) {
      return *words_.insert(static_cast<int64_t>(at), 0).first;
    }
    bitmap_.resize(2 * highest_ + 1);
    words_.for_each([&](int64_t moved, uint64_t word) { bitmap_[moved] = word; });
    words_.clear();
    return bitmap_[at];
  }

  Array<uint64_t> bitmap_;
  IdMap<uint64_t> words_;  // those past the bitmap
  uint64_t highest_ = 0;
};

}  // namespace tendril
