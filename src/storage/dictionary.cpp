// A dictionary page holds entries back to back. An entry's number is its rank among its kind.
#include <algorithm>
#include <cstring>

#include "value/faults.h"

#include "pg/page_log.h"
#include "storage/dictionary.h"
#include "storage/page_array.h"

namespace tendril::storage {

// Reads what is new in the page, and moves on if it is sealed. Returns whether it did.
bool Dictionary::read_page(const RecordStore& store, const char* page) {
  const PageHead& head = page_head(page);
  while (offset_ < head.used) {
    const char* const start = page_body<char>(page) + offset_;
    EntryHeader header{};
    if (offset_ + sizeof header <= page_body_size) std::memcpy(&header, start, sizeof header);
    const size_t end = offset_ + sizeof header + header.size;
    const bool is_set = header.kind == EntryKind::LabelSet && header.size % sizeof(uint32_t) == 0;
    if (end > head.used || end > page_body_size || (header.kind != EntryKind::Name && !is_set)) {
      store.fail_corrupt("page " + std::to_string(page_) + " of the dictionary is malformed");
    }
    Numbering& list = numbering(header.kind);
    const std::string& bytes = list.entries.emplace_back(start + sizeof header, header.size);
    list.numbers.emplace(bytes, list.entries.size() - 1);
    if (is_set) {
      LabelSet& labels = label_sets_.emplace_back(header.size / sizeof(uint32_t));
      std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(labels.data()));
    }
    offset_ = end;
  }
  if (head.sealed == 0) return false;
  ++page_;
  offset_ = 0;
  return true;
}

void Dictionary::catch_up(const RecordStore& store) {
  for (;;) {
    const auto page = lock_array_page(store, PageKind::Dictionary, page_, pg::LockMode::Share);
    if (!page || !read_page(store, page.page())) return;
  }
}

std::optional<uint32_t> Dictionary::known(EntryKind kind, std::string_view bytes) {
  const auto& numbers = numbering(kind).numbers;
  const auto found = numbers.find(bytes);
  return found == numbers.end() ? std::nullopt : std::optional(found->second);
}

uint32_t Dictionary::intern(const RecordStore& store, EntryKind kind, std::string_view bytes) {
  for (;;) {
    if (const auto number = known(kind, bytes)) return *number;
    store.ensure_meta();
    const auto page = lock_or_add_array_page(store, PageKind::Dictionary, page_);
    if (read_page(store, page.page()) || known(kind, bytes)) continue;
    if (!store.holds_nodes() && names_.entries.size() >= max_types) {
      throw Error(faults::limit_exceeded,
                  "a graph can have at most " + std::to_string(max_types) + " relationship types");
    }

    const PageHead& head = page_head(page.page());
    const EntryHeader header{kind, static_cast<uint16_t>(bytes.size())};
    const size_t end = head.used + sizeof header + bytes.size();
    pg::PageLog log(store.relation());
    if (end > page_body_size) {
      log.set(page, head.sealed, 1);
    } else {
      const char* const start = page_body<char>(page.page()) + head.used;
      log.write_at(page, start, &header, sizeof header);
      log.write_at(page, start + sizeof header, bytes.data(), bytes.size());
      log.set(page, head.used, end);
    }
    log.commit();
    read_page(store, page.page());
  }
}

std::optional<uint32_t> Dictionary::find_name(const RecordStore& store, std::string_view name) {
  if (const auto number = known(EntryKind::Name, name)) return number;
  catch_up(store);
  return known(EntryKind::Name, name);
}

uint32_t Dictionary::intern_name(const RecordStore& store, std::string_view name) {
  if (name.size() > max_name_bytes) {
    throw Error(faults::limit_exceeded, (store.holds_nodes() ? "label " : "relationship type ") +
                                            in_quotes(name) + " is longer than " +
                                            std::to_string(max_name_bytes) + " bytes");
  }
  return intern(store, EntryKind::Name, name);
}

const std::string& Dictionary::name(const RecordStore& store, uint32_t number) {
  if (number >= names_.entries.size() && number >= name_count(store)) {
    store.fail_corrupt("the dictionary has no name " + std::to_string(number));
  }
  return names_.entries[number];
}

uint32_t Dictionary::name_count(const RecordStore& store) {
  catch_up(store);
  return names_.entries.size();
}

uint32_t Dictionary::intern_label_set(const RecordStore& store,
                                      std::span<const std::string> labels) {
  if (labels.size() > max_labels_per_node) {
    throw Error(faults::limit_exceeded,
                "a node can have at most " + std::to_string(max_labels_per_node) + " labels");
  }
  LabelSet numbers;
  for (const std::string& label : labels) numbers.push_back(intern_name(store, label));
  std::sort(numbers.begin(), numbers.end());
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return intern(store, EntryKind::LabelSet,
                {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(uint32_t)});
}

const Dictionary::LabelSet& Dictionary::label_set(const RecordStore& store, uint32_t number) {
  if (number >= label_sets_.size()) catch_up(store);
  if (number >= label_sets_.size()) {
    store.fail_corrupt("the dictionary has no label set " + std::to_string(number));
  }
  return label_sets_[number];
}

}  // namespace tendril::storage
