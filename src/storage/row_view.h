// Reading the columns of a stored row where they lie, with no tuple descriptor.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "graph/reader.h"

#include "storage/row.h"

extern "C" {
#include <access/htup_details.h>
}

namespace tendril::storage {

inline int64_t row_id(const HeapTupleHeaderData* tuple) {
  int64_t id = 0;
  std::memcpy(&id, reinterpret_cast<const char*>(tuple) + tuple->t_hoff, sizeof id);
  return id;
}

inline const varlena* as_varlena(Datum datum) {
  return reinterpret_cast<const varlena*>(DatumGetPointer(datum));
}

// Neither compressed nor in the TOAST table, so that it can be read under a buffer lock.
inline bool is_plain(const varlena* datum) {
  return VARATT_IS_4B_U(datum) || (VARATT_IS_1B(datum) && !VARATT_IS_1B_E(datum));
}
inline std::string_view plain_bytes(const varlena* datum) {
  return {VARDATA_ANY(datum), VARSIZE_ANY_EXHDR(datum)};
}

[[gnu::always_inline]] inline const varlena* next_varlena(const char* data, size_t& offset) {
  if (VARATT_IS_1B(data + offset) && !VARATT_IS_1B_E(data + offset)) [[likely]] {
    const auto* const datum = reinterpret_cast<const varlena*>(data + offset);
    offset += VARSIZE_1B(datum);
    return datum;
  }
  // Padding is zeroes, which no short header is.
  if (data[offset] == 0) offset = INTALIGN(offset);
  const auto* const datum = reinterpret_cast<const varlena*>(data + offset);
  offset += VARSIZE_ANY(datum);
  return datum;
}

// Points into a tuple. A null pointer is SQL's null; the other columns are never null.
struct RowView {
  [[gnu::always_inline]] RowView(const HeapTupleHeaderData* tuple, EntityKind kind)
      : id(row_id(tuple)) {
    const char* const data = reinterpret_cast<const char*>(tuple) + tuple->t_hoff;
    const unsigned present = (tuple->t_infomask & HEAP_HASNULL) != 0 ? tuple->t_bits[0] : ~0U;
    size_t offset = sizeof id;
    names = (present & 2) != 0 ? next_varlena(data, offset) : nullptr;
    unsigned column = 2;
    if (kind == EntityKind::Relationship) {
      offset = DOUBLEALIGN(offset);
      std::memcpy(&source, data + offset, sizeof source);
      std::memcpy(&target, data + offset + sizeof source, sizeof target);
      offset += sizeof source + sizeof target;
      column += 2;
    }
    small = (present >> column & 1) != 0 ? next_varlena(data, offset) : nullptr;
    has_large = (present >> column & 2) != 0;
    large = has_large ? next_varlena(data, offset) : nullptr;
  }

  // These may read the TOAST table, so the tuple must be a copy.
  std::vector<std::string> labels() const;
  std::string type() const;
  PropertyDatums properties() const {
    return {{PointerGetDatum(small), small == nullptr}, {PointerGetDatum(large), large == nullptr}};
  }

  int64_t id;
  const varlena* names;  // the labels, or the type
  int64_t source = 0;
  int64_t target = 0;
  const varlena* small;
  const varlena* large;
  bool has_large;  // asking this spares the load that finding `large` takes
};

// A tuple that outlives the lock on its page.
class RowCopy {
 public:
  void assign(const HeapTupleHeaderData* tuple, size_t size) {
    words_.resize((size + sizeof(uint64_t) - 1) / sizeof(uint64_t));
    std::memcpy(words_.data(), tuple, size);
  }
  const HeapTupleHeaderData* tuple() const {
    return reinterpret_cast<const HeapTupleHeaderData*>(words_.data());
  }

 private:
  std::vector<uint64_t> words_;
};

// The payload of a varlena in any TOAST form. Leaves nothing in the memory context.
class Detoasted {
 public:
  explicit Detoasted(const varlena* datum);
  Detoasted(const Detoasted&) = delete;
  Detoasted& operator=(const Detoasted&) = delete;
  ~Detoasted();

  std::string_view bytes() const { return plain_bytes(plain_); }

 private:
  const varlena* plain_;
  varlena* copy_ = nullptr;
};

}  // namespace tendril::storage
