// A store's numbers for names (labels or types) and for sets of labels.
//
// The pages are append-only and outside transactions, so the backend's copy is never wrong, only
// behind. Whatever misses catches up with the pages first: hold no buffer lock.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace tendril::storage {

class RecordStore;

inline constexpr size_t max_name_bytes = 8000;
inline constexpr size_t max_labels_per_node = 2000;

class Dictionary {
 public:
  using LabelSet = std::vector<uint32_t>;  // ascending

  std::optional<uint32_t> find_name(const RecordStore& store, std::string_view name);
  uint32_t intern_name(const RecordStore& store, std::string_view name);
  const std::string& name(const RecordStore& store, uint32_t number);
  uint32_t name_count(const RecordStore& store);

  // The names may come in any order, and more than once.
  uint32_t intern_label_set(const RecordStore& store, std::span<const std::string> labels);
  const LabelSet& label_set(const RecordStore& store, uint32_t number);
  // Reads no page. Null if the backend has not seen the set yet.
  const LabelSet* known_label_set(uint32_t number) const {
    return number < label_sets_.size() ? &label_sets_[number] : nullptr;
  }

 private:
  enum class EntryKind : uint16_t { Name = 1, LabelSet };
  struct EntryHeader {
    EntryKind kind;
    uint16_t size;
  };
  struct Numbering {
    std::deque<std::string> entries;
    std::unordered_map<std::string_view, uint32_t> numbers;  // points into `entries`
  };

  Numbering& numbering(EntryKind kind) { return kind == EntryKind::Name ? names_ : sets_; }
  std::optional<uint32_t> known(EntryKind kind, std::string_view bytes);
  uint32_t intern(const RecordStore& store, EntryKind kind, std::string_view bytes);
  void catch_up(const RecordStore& store);
  bool read_page(const RecordStore& store, const char* page);

  Numbering names_;
  Numbering sets_;
  std::deque<LabelSet> label_sets_;
  uint32_t page_ = 0;  // how far the pages have been read
  uint32_t offset_ = 0;
};

}  // namespace tendril::storage
