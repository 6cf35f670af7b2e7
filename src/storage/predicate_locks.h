// SERIALIZABLE through records, adjacency and bitmaps.
//
// Rows carry their own predicate locks. What is left is the absence of a row: an id with no
// entity, and the entries and bitmap members that a writer may yet add. Each is locked as a page
// number that no real file reaches. Readers lock and then read; writers write and then check.
#pragma once

#include "storage/record_store.h"

extern "C" {
#include <access/xact.h>
#include <common/hashfn.h>
#include <storage/predicate.h>
}

namespace tendril::storage {

// An id's record, the head of a node or label, or the hash of a name that has no number yet.
enum class Predicate : uint8_t { Record, Head, Name };

inline int64_t hash_of_name(std::string_view name) {
  return hash_bytes(reinterpret_cast<const unsigned char*>(name.data()),
                    static_cast<int>(name.size()));
}

inline BlockNumber predicate_block(Predicate predicate, int64_t key) {
  constexpr uint32_t key_bits = 29;
  return 1U << 31 | static_cast<uint32_t>(predicate) << key_bits | (key & ((1U << key_bits) - 1));
}

inline void lock_predicate(const RecordStore& store, Snapshot snapshot, Predicate predicate,
                           int64_t key) {
  if (!IsolationIsSerializable()) return;
  pg::call([&] { PredicateLockPage(store.relation(), predicate_block(predicate, key), snapshot); });
}

inline void lock_whole_store(const RecordStore& store, Snapshot snapshot) {
  if (!IsolationIsSerializable()) return;
  pg::call([&] { PredicateLockRelation(store.relation(), snapshot); });
}

inline void check_predicate(const RecordStore& store, Predicate predicate, int64_t key) {
  if (!IsolationIsSerializable()) return;
  pg::call([&] {
    CheckForSerializableConflictIn(store.relation(), nullptr, predicate_block(predicate, key));
  });
}

// For a writer that uses the label or type.
inline void check_name_predicate(const RecordStore& store, uint32_t number) {
  if (!IsolationIsSerializable()) return;
  check_predicate(store, Predicate::Name, hash_of_name(store.dictionary().name(store, number)));
}

}  // namespace tendril::storage
