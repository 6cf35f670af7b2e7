// Checks an index against its own rules and against its table, beside writers.
#include <algorithm>
#include <cstring>
#include <optional>
#include <string_view>

#include "hnsw/math/memory_graph.h"

#include "hnsw/key.h"
#include "hnsw/pages.h"
#include "hnsw/row_list.h"
#include "hnsw/table_scan.h"
#include "hnsw/vector_index.h"

extern "C" {
#include <access/htup_details.h>
#include <access/table.h>
#include <catalog/index.h>
#include <utils/guc.h>
#include <utils/snapmgr.h>
}

namespace tendril::hnsw {
namespace {

// Returns the message of the error that `check` throws if it meets damage, else nothing.
template <class Check>
std::string damage_met_by(Check check) {
  try {
    check();
  } catch (const Error& error) {
    if (std::string_view(error.fault().sqlstate) != corrupt_index.sqlstate) {
      throw;
    }
    return error.what();
  }
  return {};
}

// What the index holds for a row: the hash of its vector, or an anchor.
struct Entry {
  uint64_t row;
  uint32_t hash;
  SlotId anchor;
  auto operator<=>(const Entry&) const = default;
};

class Verifier {
 public:
  Verifier(Relation index, std::vector<std::string>& messages)
      : pages_(index), messages_(messages) {}

  void check_pages() {
    const Layout layout = pages_.layout();
    if (pg::block_count(pages_.relation()) < layout.blocks()) {
      pages_.fail_corrupt("fewer blocks than its meta page says");
    }
    report([&] { check_entry(); });
    for (BlockNumber block = 0; block < layout.blocks(); ++block) {
      check_interrupts();
      const std::optional<SlotPage> page = layout.slot_page(block);
      const PageKind kind = !page        ? PageKind::Vectors
                            : *page == 0 ? PageKind::Meta
                                         : PageKind::Slots;
      const bool sound = report([&] {
        pages_.check_page(pg::PinnedBuffer(pages_.relation(), block, pg::LockMode::Share), kind);
      });
      if (!sound || !page) {
        continue;
      }
      for (size_t place = Layout::first_place(*page); place < layout.end_place(*page); ++place) {
        report([&] { check_slot(slot_id(*page, place)); });
        report([&] { collect_rows(slot_id(*page, place)); });
      }
    }
    std::sort(entries_.begin(), entries_.end());
  }

  void check_row(ItemPointerData row, Datum key, bool is_null) {
    Entry expected{row_number(row), 0, SlotId::NullRows};
    if (!is_null) {
      const VectorDatum vector(key);
      expected = is_directionless(pages_.meta().metric, vector.numbers())
                     ? Entry{expected.row, 0, SlotId::ZeroRows}
                     : Entry{expected.row, hash_vector(vector.numbers()), SlotId::None};
    }
    const auto [first, last] =
        std::equal_range(entries_.begin(), entries_.end(), expected,
                         [](const Entry& a, const Entry& b) { return a.row < b.row; });
    if (last - first == 1 && *first == expected) {
      return;
    }
    const char* const what = first == last       ? "no entry"
                             : last - first == 1 ? "the wrong vector"
                                                 : "several entries";
    report([&] {
      pages_.fail_corrupt(std::string(what) + " for row (" +
                          std::to_string(ItemPointerGetBlockNumber(&row)) + "," +
                          std::to_string(row.ip_posid) + ")");
    });
  }

 private:
  // A check reads several pages one after another, so VACUUM can make it fail by freeing a slot in
  // between. Damage is what stays the same on every look.
  template <class Check>
  bool report(Check check) {
    std::string message = damage_met_by(check);
    if (message.empty() || damage_met_by(check) != message || damage_met_by(check) != message) {
      return true;
    }
    if (std::find(messages_.end() - std::min<ptrdiff_t>(std::ssize(messages_), 16), messages_.end(),
                  message) == messages_.end()) {
      messages_.push_back(std::move(message));
    }
    return false;
  }

  bool is_node(SlotId id, int level) {
    return pages_.exists(id) &&
           pages_.read(id, [&](const Slot& slot) { return slot.is_node(level); });
  }

  void check_entry() {
    pages_.refresh();
    const Meta meta = pages_.meta();
    if (meta.entry != SlotId::None && !is_node(meta.entry, meta.entry_level)) {
      pages_.fail_corrupt("an entry " + to_string(meta.entry) + " that is no node of its level");
    }
  }

  void check_slot(SlotId id) {
    pages_.read(id,
                [&](const Slot& slot) { copy_.assign(slot.bytes().begin(), slot.bytes().end()); });
    const Slot slot = pages_.layout().slot(id, copy_.data());
    const auto require = [&](bool holds, const char* what) {
      if (!holds) {
        pages_.fail_corrupt(std::string(what) + " at slot " + to_string(id));
      }
    };
    require(page_of(id) == 0 ? slot->kind == SlotKind::Anchor && slot->dead == 0
                             : slot->kind == SlotKind::Free || slot->kind == SlotKind::Chunk ||
                                   slot.is_node(slot->level),
            "an invalid kind of slot");
    if (!slot.is_live_node(slot->level)) {
      require(slot->kind == SlotKind::Free || slot->dead == 0 || !holds_rows(slot),
              "rows that would be lost");
      return;
    }

    require(slot->level <= top_level(slot.code()), "a node above its level");
    require(slot->link_count <= pages_.layout().max_links(), "too many links");
    for (const SlotId link : slot.links()) {
      require(link != id && std::count(slot.links().begin(), slot.links().end(), link) == 1,
              "a redundant link");
      require(is_node(link, slot->level), "a link to no node of the same level");
    }
    if (slot->level == 0) {
      require(pages_.codec().stands_for(slot.code(), pages_.read_vector(id)),
              "a code that does not match its vector");
      return;
    }
    const size_t size = pages_.codec().code_size();
    require(is_node(slot->parent, slot->level - 1) &&
                pages_.read(slot->parent,
                            [&](const Slot& below) {
                              return std::memcmp(&below.code(), &slot.code(), size) == 0;
                            }),
            "an upper node without its vector below");
  }

  void collect_rows(SlotId id) {
    const auto entry = pages_.read(id, [&](const Slot& slot) -> std::optional<Entry> {
      if (page_of(id) == 0) {
        return Entry{0, 0, id};
      }
      return slot.is_live_node(0) ? std::optional(Entry{0, slot.code().hash, SlotId::None})
                                  : std::nullopt;
    });
    if (entry) {
      read_rows(pages_, id, rows_);
      for (const ItemPointerData& row : rows_) {
        entries_.push_back({row_number(row), entry->hash, entry->anchor});
      }
    }
  }

  IndexPages pages_;
  std::vector<std::string>& messages_;
  std::vector<std::byte> copy_;
  Array<ItemPointerData> rows_;
  Array<Entry> entries_;
};

// Whether the index is bound to hold every row that the snapshot sees.
bool covers(Relation index, Snapshot snapshot) {
  return index->rd_index->indisvalid &&
         (!index->rd_index->indcheckxmin ||
          TransactionIdPrecedes(HeapTupleHeaderGetXmin(index->rd_indextuple->t_data),
                                snapshot->xmin));
}

// The index's expressions are the table owner's code, so they run as that role, as in a build.
// After an error, the transaction's abort restores the role and closes the table.
void check_table(Verifier& verifier, Relation index, Snapshot snapshot) {
  Oid user = InvalidOid;
  int security = 0;
  int settings = 0;
  Relation table = nullptr;
  IndexInfo* info = nullptr;
  TableScanDesc scan = nullptr;
  pg::call([&] {
    table = table_open(index->rd_index->indrelid, AccessShareLock);
    GetUserIdAndSecContext(&user, &security);
    SetUserIdAndSecContext(table->rd_rel->relowner, security | SECURITY_RESTRICTED_OPERATION);
    settings = NewGUCNestLevel();
    info = BuildIndexInfo(index);
    info->ii_Concurrent = true;  // asks for the rows of the scan's snapshot
    scan = table_beginscan(table, snapshot, 0, nullptr);
  });
  scan_table(table, index, info, scan, [&](ItemPointerData row, Datum key, bool is_null) {
    verifier.check_row(row, key, is_null);
  });
  pg::call([&] {
    AtEOXact_GUC(false, settings);
    SetUserIdAndSecContext(user, security);
    table_close(table, NoLock);
  });
}

}  // namespace

std::vector<std::string> verify(Relation index) {
  // Taken before the index is read, so that every row it sees has been inserted by then.
  Snapshot snapshot = pg::call([] { return RegisterSnapshot(GetTransactionSnapshot()); });
  std::vector<std::string> messages;
  std::optional<Verifier> verifier;
  if (std::string fatal = damage_met_by([&] { verifier.emplace(index, messages).check_pages(); });
      !fatal.empty()) {
    messages.push_back(std::move(fatal));
  } else if (covers(index, snapshot)) {
    check_table(*verifier, index, snapshot);
  }
  pg::call([snapshot] { UnregisterSnapshot(snapshot); });
  return messages;
}

}  // namespace tendril::hnsw
