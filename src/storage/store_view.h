// One store as a snapshot sees it: from an id to its record, and on to its visible row.
#pragma once

#include "pg/versions.h"
#include "storage/head.h"
#include "storage/page_source.h"
#include "storage/row_view.h"
#include "storage/visibility.h"

namespace tendril::storage {

// The pointer is valid until the view reads or releases a page.
struct VisibleRow {
  explicit operator bool() const { return tuple != nullptr; }
  ItemPointerData tid() const {
    ItemPointerData result;
    ItemPointerSet(&result, block, offset);
    return result;
  }

  const HeapTupleHeaderData* tuple = nullptr;
  BlockNumber block = 0;
  OffsetNumber offset = 0;
  uint16_t size = 0;
};

// The first member of the HOT chain at `root`, whose page this is. It need not be visible.
[[gnu::always_inline]] inline VisibleRow chain_start(const char* page, Link root) {
  const auto* const header = reinterpret_cast<const PageHeaderData*>(page);
  OffsetNumber offset = root.offset();
  if (offset < FirstOffsetNumber || offset > pg::last_offset(page)) return {};
  ItemIdData item = header->pd_linp[offset - 1];
  const bool redirected = ItemIdIsRedirected(&item);
  if (redirected) {
    offset = ItemIdGetRedirect(&item);
    item = header->pd_linp[offset - 1];
  }
  if (!ItemIdIsNormal(&item)) return {};
  const auto* const tuple = reinterpret_cast<const HeapTupleHeaderData*>(page + item.lp_off);
  if (HeapTupleHeaderIsHeapOnly(tuple) != redirected) return {};
  return {tuple, root.block, offset, static_cast<uint16_t>(item.lp_len)};
}

class StoreView {
 public:
  // Every use of a view lies within one of these, so that no lock outlasts a call.
  class Scope {
   public:
    explicit Scope(StoreView& view) : view_(view) {
      if (std::exchange(view.changes_seen_, local_changes) == local_changes) return;
      view.pages_.forget();
      view.visibility_.forget_own_changes();
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { view_.pages_.release(); }

   private:
    StoreView& view_;
  };

  void open(const RecordStore& store, Snapshot snapshot);

  const RecordStore& store() const { return pages_.store(); }
  PageSource& pages() { return pages_; }
  Visibility& visibility() { return visibility_; }
  Snapshot snapshot() const { return visibility_.snapshot(); }

  // Its roots are empty if there is none.
  Record record(int64_t id) {
    if (id < 0 || id > max_id) return {};
    return store().holds_nodes() ? read_record<Record>(id) : read_record<RelationshipSlot>(id);
  }
  Link head(int64_t owner) {
    if (owner < 0 || owner > max_id) return {};
    const char* const page = pages_.read(PageKind::Heads, head_page_index(owner));
    return page == nullptr ? Link{} : page_body<Link>(page)[owner % heads_per_page];
  }
  // Empty if the link is stale. Call retry() then, and start again from the head or record.
  Segment segment(Link link, int64_t owner) {
    return Segment::find(pages_.read(link.block), link, owner);
  }
  void retry(int& attempts, Link link, int64_t owner);
  // All the slots in the chain of Groups at the owner's head.
  void read_groups(int64_t owner, std::vector<GroupSlot>& slots);

  VisibleRow row(int64_t id) { return row(id, record(id).roots); }
  [[gnu::always_inline]] VisibleRow row(int64_t id, Link roots) {
    if (roots.tag() == Link::Tag::Row) {
      const VisibleRow found = row_at(roots);
      if (found && row_id(found.tuple) == id) return found;
      if (visibility_.trusts_stamps()) return {};
    }
    return search_roots(id, roots);
  }
  // The record's only root, or else the one whose row is visible.
  Link root(int64_t id) {
    Link found = record(id).roots;
    return found.tag() == Link::Tag::Row || search_root_list(id, found, &found) ? found : Link{};
  }
  // The visible member of a HOT chain, whatever its id.
  VisibleRow row_at(Link root);

  // Copies the row and releases its page, after which the dictionary and TOAST may be read.
  RowView detach(const VisibleRow& row);
  // For a node whose stamp leaves it open. Null if it is invisible.
  const Dictionary::LabelSet* labels_in_row(int64_t id, Link roots);
  const Dictionary::LabelSet& label_set(uint32_t number) {
    if (const auto* const known = store().dictionary().known_label_set(number)) return *known;
    pages_.release();
    return store().dictionary().label_set(store(), number);
  }
  // Of a visible relationship. May release its page.
  RelationshipRecord describe(const VisibleRow& row);

 private:
  template <class T>
  Record read_record(uint64_t id) {
    const char* const page = pages_.read(PageKind::Records, id / items_per_page<T>);
    Record found{};
    if (page != nullptr)
      std::memcpy(&found, page_body<T>(page) + id % items_per_page<T>, sizeof(T));
    return found;
  }
  VisibleRow search_chain(Link root);
  VisibleRow search_roots(int64_t id, Link roots);
  VisibleRow search_root_list(int64_t id, Link roots, Link* last_tried = nullptr);
  uint32_t number_of(const std::string& name);

  PageSource pages_;
  Visibility visibility_;
  uint64_t changes_seen_ = 0;
  RowCopy detached_;
  // The labels or type of the last row that was asked, as stored and as numbers.
  std::string last_names_;
  Dictionary::LabelSet last_numbers_;
  bool has_last_names_ = false;
};

// Reads the records of ids that mostly share their page with the one before. T is the store's kind
// of record. Call forget() after any other use of the view.
template <class T>
class RecordRun {
 public:
  explicit RecordRun(StoreView& view) : pages_(view.pages()) {}

  // Null if its page does not exist.
  [[gnu::always_inline]] const T* find(uint64_t id) {
    if (id - first_ >= count_) [[unlikely]] {
      const char* const page =
          id <= max_id ? pages_.read(PageKind::Records, id / items_per_page<T>) : nullptr;
      forget();
      if (page == nullptr) return nullptr;
      records_ = page_body<T>(page);
      first_ = id - id % items_per_page<T>;
      count_ = items_per_page<T>;
    }
    return records_ + (id - first_);
  }
  void forget() { count_ = 0; }

 private:
  PageSource& pages_;
  const T* records_ = nullptr;
  uint64_t first_ = 0;
  uint64_t count_ = 0;
};

[[gnu::always_inline]] inline VisibleRow StoreView::row_at(Link root) {
  const VisibleRow first = chain_start(pages_.read(root.block), root);
  return !first || visibility_.surely_sees(first.tuple) ? first : search_chain(root);
}

}  // namespace tendril::storage
