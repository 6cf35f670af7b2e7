// Ruling nodes out by their properties, a whole page of rows at a time.
//
// Going through a page in order is several times cheaper than fetching its rows one by one. It
// needs no test of visibility either: if the only version at a root fails, then so does the node,
// whether the snapshot sees that version or not. Every doubt is left to the filter that follows.
#include <bit>

#include "value/entry_test.h"
#include "value/interrupts.h"

#include "storage/cursors.h"

namespace tendril::storage {
namespace {

// Relative costs: of testing a row, of asking about a node, and of fetching and filtering one. The
// last is set low, so that a screen is used only where it clearly pays.
constexpr size_t row_cost = 2;
constexpr size_t node_cost = 4;
constexpr size_t fetch_cost = 9;

// A bit for each offset on a page.
using RootBits = std::array<uint64_t, MaxHeapTuplesPerPage / 64 + 1>;

[[gnu::always_inline]] inline bool fails_at(const char* page, OffsetNumber root,
                                            const EntryTest& test) {
  const HeapTupleHeaderData* const tuple = chain_start(page, Link::to_row(0, root)).tuple;
  if (tuple == nullptr || (tuple->t_infomask2 & HEAP_HOT_UPDATED) != 0) [[unlikely]] {
    return false;
  }
  const RowView row(tuple, EntityKind::Node);
  if (row.small == nullptr || !is_plain(row.small)) [[unlikely]] {
    return row.small == nullptr && !row.has_large;
  }
  return test.fails(plain_bytes(row.small), !row.has_large);
}

// Passes over those that an earlier test has marked. Not inlined, which leaves the loop all the
// registers.
[[gnu::noinline]] void mark_failures(const char* page, const EntryTest& test, const char* later,
                                     RootBits& fails) {
  const unsigned end = std::min<unsigned>(pg::last_offset(page), MaxHeapTuplesPerPage) + 1;
  for (unsigned first = 0; first < end; first += 64) {
    uint64_t word = fails[first / 64];
    uint64_t open = ~word & (end - first < 64 ? (uint64_t{1} << (end - first)) - 1 : UINT64_MAX);
    for (; open != 0; open &= open - 1) {
      const int bit = std::countr_zero(open);
      if (later != nullptr) PageSource::prefetch_row(later, first + bit);
      word |= static_cast<uint64_t>(fails_at(page, first + bit, test)) << bit;
    }
    fails[first / 64] = word;
  }
}

class PageScreen final : public Screen {
 public:
  PageScreen(StoreView& view, ReadHook& hook, std::span<const EntryTest> tests)
      : view_(view), hook_(hook), tests_(tests.begin(), tests.end()) {}

  bool run(std::span<const int64_t> nodes, Array<uint32_t>& kept) override {
    hook_();
    const StoreView::Scope scope(view_);
    if (std::exchange(generation_, view_.pages().generation()) != view_.pages().generation()) {
      known_.fill({});
    }
    roots_.resize(nodes.size());
    read_roots(view_, nodes, roots_.data());
    const size_t examined = examine_new_pages();

    kept.resize(nodes.size());
    uint32_t* const places = kept.data();
    uint32_t count = 0;
    uint32_t place = 0;
    for (const Link root : std::span(roots_)) {
      places[count] = place++;
      count += fails(root) ? 0 : 1;
    }
    kept.resize(count);
    // It does not pay if many nodes pass, or if their pages hold mostly other rows.
    return examined * row_cost + nodes.size() * node_cost <= (nodes.size() - count) * fetch_cost;
  }

 private:
  struct Verdicts {
    BlockNumber block = InvalidBlockNumber;
    RootBits fails{};
  };

  Verdicts& place_for(BlockNumber block) { return known_[block % known_.size()]; }

  bool fails(Link root) {
    const Verdicts& verdicts = place_for(root.block);
    return root.tag() == Link::Tag::Row && verdicts.block == root.block &&
           root.offset() <= MaxHeapTuplesPerPage &&
           (verdicts.fails[root.offset() / 64] >> root.offset() % 64 & 1) != 0;
  }

  // Returns the number of rows on them.
  size_t examine_new_pages() {
    blocks_.clear();
    for (const Link root : roots_) {
      if (place_for(root.block).block == root.block || root.tag() != Link::Tag::Row) continue;
      place_for(root.block) = {root.block, {}};
      blocks_.push_back(root.block);
    }
    constexpr size_t ahead = 2;
    PageSource& pages = view_.pages();
    size_t rows = 0;
    for (size_t i = 0; i < blocks_.size(); ++i) {
      if (i + 2 * ahead < blocks_.size()) pages.prefetch(blocks_[i + 2 * ahead], 64, true);
      const char* const later =
          i + ahead < blocks_.size() ? pages.likely_place(blocks_[i + ahead]) : nullptr;
      rows += examine(blocks_[i], later);
      pages.release();
      check_interrupts();
    }
    return rows;
  }

  // Meanwhile it prefetches the rows of a later page.
  size_t examine(BlockNumber block, const char* later) {
    const char* const page = view_.pages().read(block);
    Verdicts& verdicts = place_for(block) = {block, {}};
    for (const EntryTest& test : tests_) {
      mark_failures(page, test, std::exchange(later, nullptr), verdicts.fails);
    }
    return pg::last_offset(page);
  }

  StoreView& view_;
  ReadHook& hook_;
  std::vector<EntryTest> tests_;
  // Each page has one place, and takes it from whichever page had it before.
  std::array<Verdicts, 512> known_;
  uint64_t generation_ = view_.pages().generation();
  Array<Link> roots_;
  Array<BlockNumber> blocks_;
};

}  // namespace

std::unique_ptr<Screen> make_screen(StoreView& view, ReadHook& hook,
                                    std::span<const EntryTest> tests) {
  // SERIALIZABLE must lock the rows that fail, too.
  if (!view.visibility().trusts_stamps()) return nullptr;
  return std::make_unique<PageScreen>(view, hook, tests);
}

}  // namespace tendril::storage
