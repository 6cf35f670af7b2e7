// A locked head: the link to all that a node has in adjacency, or a label in bitmaps.
#pragma once

#include <optional>

#include "storage/segments.h"

namespace tendril::storage {

inline constexpr uint32_t heads_per_page = items_per_page<Link>;
inline uint32_t head_page_index(int64_t owner) { return owner / heads_per_page; }

// The page's exclusive lock lets its holder restructure the owner's segments. A share lock keeps
// them in place, which is enough to change their items.
class Head {
 public:
  Head(const RecordStore& store, const pg::PinnedBuffer& page, int64_t owner)
      : store_(store), page_(page), owner_(owner) {}

  const RecordStore& store() const { return store_; }
  int64_t owner() const { return owner_; }
  const Link& link() const { return page_body<Link>(page_.page())[owner_ % heads_per_page]; }
  void set_link(Link first) const;

  // For a head that is empty or links to a chain of Groups.
  std::optional<GroupSlot> find_group(uint32_t key) const;
  void add_group(const GroupSlot& slot) const;
  void change_group(const GroupSlot& slot) const;

 private:
  const RecordStore& store_;
  const pg::PinnedBuffer& page_;
  int64_t owner_;
};

}  // namespace tendril::storage
