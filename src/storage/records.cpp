// A record's roots are only ever added to. VACUUM alone takes some away.
#include <algorithm>

#include "storage/page_array.h"
#include "storage/records.h"

namespace tendril::storage {
namespace {

constexpr uint32_t sampled_pages = 32;
constexpr uint32_t uses_of_a_sample = 256;

// Returns the record's new link. A root is added even if it is there already, because VACUUM may
// have found the earlier row in that place dead.
Link with_root(const RecordStore& store, int64_t id, Link roots, Link root) {
  std::array<Cell, 2> cells{};
  cells[0].root = roots;
  cells[1].root = root;
  if (roots.tag() == Link::Tag::Row) return push_to_chain(store, SegmentKind::Roots, id, {}, cells);
  return push_to_chain(store, SegmentKind::Roots, id, roots, std::span(cells).last(1));
}

pg::PinnedBuffer lock_record(const RecordStore& store, int64_t id) {
  pg::PinnedBuffer page = lock_array_page(store, PageKind::Records, id / store.records_per_page(),
                                          pg::LockMode::Exclusive);
  if (!page || !store.record_at(page.page(), id % store.records_per_page()).roots) {
    store.fail_corrupt("id " + std::to_string(id) + " has no record");
  }
  return page;
}

uint32_t records_in(const RecordStore& store, uint32_t index) {
  const auto page = lock_array_page(store, PageKind::Records, index, pg::LockMode::Share);
  return page ? page_head(page.page()).used : 0;
}

double sample_earlier_pages(const RecordStore& store, const ArrayRoot& root) {
  const uint32_t last = root.end - 1;
  const uint32_t pages = root.pages - 1;
  double records = 0;
  uint32_t sampled = 0;
  for (uint32_t from = 0; sampled < sampled_pages; ++sampled) {
    if (pages > sampled_pages)
      from = std::max<uint32_t>(from, uint64_t{sampled} * last / sampled_pages);
    const std::optional<uint32_t> index = next_array_index(store, PageKind::Records, from);
    if (!index || *index >= last) break;
    records += records_in(store, *index);
    from = *index + 1;
  }
  return sampled == 0 ? 0 : records * pages / sampled;
}

}  // namespace

void add_records(const RecordStore& store, std::span<NewRecord> records) {
  const uint32_t per_page = store.records_per_page();
  pg::PageLog log(store.relation());
  for (size_t i = 0; i < records.size();) {
    const int64_t index = records[i].id / per_page;
    const pg::PinnedBuffer page = lock_or_add_array_page(store, PageKind::Records, index);
    if (index + 1 != store.cache().estimate.end) store.cache().estimate.uses_left = 0;
    const PageHead& head = page_head(page.page());
    uint16_t used = head.used;
    // Ascending ids cannot repeat, so none of them needs to see a staged write.
    for (int64_t previous = -1;
         i < records.size() && records[i].id / per_page == index && records[i].id > previous; ++i) {
      NewRecord& added = records[i];
      const RelationshipSlot& slot = store.record_at(page.page(), added.id % per_page);
      added.reused = slot.roots.tag() != Link::Tag::None;
      if (slot.roots) {
        log.set(page, slot,
                {with_root(store, added.id, slot.roots, added.record.roots), ask_stamp});
      } else {
        log.write_at(page, &slot, &added.record, store.record_size());
        ++used;
      }
      previous = added.id;
    }
    log.set(page, head.used, used);
    log.commit();
  }
}

void add_root(const RecordStore& store, int64_t id, const ItemPointerData& root) {
  const pg::PinnedBuffer page = lock_record(store, id);
  const Link& roots = store.record_at(page.page(), id % store.records_per_page()).roots;
  const Link changed = with_root(store, id, roots, Link::to_row(root));
  if (changed == roots) return;
  pg::PageLog log(store.relation());
  log.set(page, roots, changed);
  log.commit();
}

void flag_record(const RecordStore& store, int64_t id) {
  const pg::PinnedBuffer page = lock_record(store, id);
  const Stamp& stamp = store.record_at(page.page(), id % store.records_per_page()).stamp;
  if (stamp == ask_stamp) return;
  pg::PageLog log(store.relation());
  log.set(page, stamp, ask_stamp);
  log.commit();
}

std::vector<Link> read_roots(const RecordStore& store, int64_t id, Link roots,
                             std::vector<Link>* segments) {
  if (roots.tag() == Link::Tag::Row) return {roots};
  std::vector<Link> found;
  walk_segments(store, roots, id, pg::LockMode::Share, [&](Link link, const Segment& segment) {
    if (segments != nullptr) segments->push_back(link);
    const std::span<const Cell> items = segment.items();
    for (size_t i = items.size(); i-- > 0;) found.push_back(items[i].root);
    return true;
  });
  std::reverse(found.begin(), found.end());
  return found;
}

// Every execution of a cached plan asks, so this mostly reads two pages. Nearly all new records go
// to the last one, and VACUUM invalidates the cache.
double estimate_records(const RecordStore& store) {
  const ArrayRoot root = read_array_root(store, PageKind::Records);
  if (root.pages == 0) return 0;
  StoreCache::Estimate& known = store.cache().estimate;
  if (known.uses_left == 0 || known.end != root.end || known.pages != root.pages) {
    known = {sample_earlier_pages(store, root), root.end, root.pages, uses_of_a_sample};
  }
  --known.uses_left;
  return known.records + records_in(store, root.end - 1);
}

}  // namespace tendril::storage
