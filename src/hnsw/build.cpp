// A build has three phases.
//
// 1. Loading: each distinct vector goes straight to the pages, as a node with no links.
// 2. Linking in memory: the codes of as many nodes as maintenance_work_mem holds are given to
//    hnswlib, on several threads, and the links that it finds are written out.
// 3. Linking on the pages: any other nodes are linked one by one, as inserts are.
//
// Nobody else can see the index yet. No WAL is written until the end, when the whole file is
// logged.
#include <algorithm>
#include <array>
#include <cstring>
#include <thread>
#include <unordered_map>
#include <vector>

#include "hnsw/math/memory_graph.h"

#include "hnsw/build.h"
#include "hnsw/key.h"
#include "hnsw/linker.h"
#include "hnsw/options.h"
#include "hnsw/row_list.h"
#include "hnsw/space.h"
#include "hnsw/table_scan.h"

extern "C" {
#include <access/xloginsert.h>
#include <commands/progress.h>
#include <utils/backend_progress.h>
}

namespace tendril::hnsw {
namespace {

// PostgreSQL's own first phase is number 1.
enum class Phase : uint8_t { Loading = 2, LinkingInMemory, LinkingOnPages, Logging };

// Codes handed to the threads at a time.
constexpr size_t batch_size = 512;

void report(Phase phase) {
  pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, static_cast<int64>(phase));
}

size_t memory_budget() { return static_cast<size_t>(maintenance_work_mem) * 1024; }

void write_meta_page(Relation index, ForkNumber fork) {
  const PageImage image = meta_page(initial_meta(index));
  const pg::PinnedBuffer buffer = pg::PinnedBuffer::extend(index, fork);
  pg::call([&] {
    START_CRIT_SECTION();
    std::memcpy(buffer.page(), image.data, BLCKSZ);
    MarkBufferDirty(buffer.get());
    if (fork == INIT_FORKNUM) {
      log_newpage_buffer(buffer.get(), true);
    }
    END_CRIT_SECTION();
  });
}

class Loader {
 public:
  explicit Loader(IndexPages& pages) : pages_(pages) {}

  size_t rows() const { return rows_; }
  size_t nodes() const { return nodes_; }

  void add(ItemPointerData row, Datum key, bool is_null) {
    ++rows_;
    if (is_null) {
      add_row(pages_, SlotId::NullRows, row);
      return;
    }
    const VectorDatum datum(key);
    const auto vector = datum.numbers();
    check_key(pages_.relation(), pages_.meta(), vector);
    if (pages_.meta().dimensions == 0) {
      pages_.update_meta(
          [&](Meta& meta) { meta.dimensions = static_cast<uint16_t>(vector.size()); });
    }
    if (is_directionless(pages_.meta().metric, vector)) {
      add_row(pages_, SlotId::ZeroRows, row);
    } else {
      add_vector(row, vector);
    }
  }

 private:
  void add_vector(ItemPointerData row, std::span<const float> vector) {
    const OwnedCode code = pages_.codec().encode(vector);
    const auto known = by_hash_.find((*code).hash);
    if (known != by_hash_.end()) {
      const auto stored = pages_.read_vector(known->second);
      if (std::equal(stored.begin(), stored.end(), vector.begin())) {
        add_row(pages_, known->second, row);
        return;
      }
    }
    const SlotId id = add_base_node(pages_, *code, vector, row, {});
    ++nodes_;
    // A vector that is forgotten may get a second node. One that is common is soon remembered.
    constexpr size_t entry_bytes = 48;
    if (by_hash_.size() * entry_bytes >= memory_budget()) {
      by_hash_.clear();
    }
    by_hash_[(*code).hash] = id;
  }

  IndexPages& pages_;
  std::unordered_map<uint32_t, SlotId> by_hash_;
  size_t rows_ = 0;
  size_t nodes_ = 0;
};

// Links the loaded nodes, in the order of the pages.
class GraphBuilder {
 public:
  GraphBuilder(IndexPages& pages, size_t nodes)
      : pages_(pages), nodes_(nodes), page_(pages.layout().first_node_page()) {}

  void run() {
    pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL, static_cast<int64>(nodes_));
    report(Phase::LinkingInMemory);
    link_in_memory();
    report(Phase::LinkingOnPages);
    link_on_pages();
    Linker(pages_).connect_strays();
  }

 private:
  // Appends the next `count` nodes of level 0.
  void read_nodes(size_t count, std::vector<SlotId>& ids, std::vector<OwnedCode>& codes) {
    while (count > 0) {
      if (page_ >= pages_.layout().slot_pages()) {
        pages_.fail_corrupt("lost vectors while being built");
      }
      pages_.read_page(page_, [&](SlotId id, const Slot& slot) {
        if (count > 0 && id > last_read_ && slot.is_node(0)) {
          ids.push_back(last_read_ = id);
          codes.emplace_back(slot.code(), pages_.codec().code_size());
          --count;
        }
      });
      page_ += count > 0 ? 1 : 0;
    }
  }

  void count_linked(size_t count) {
    linked_ += count;
    pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, static_cast<int64>(linked_));
  }

  void link_in_memory() {
    const size_t threads = std::clamp<size_t>(std::thread::hardware_concurrency(), 1,
                                              max_parallel_maintenance_workers + 1);
    const MemoryGraph::Settings settings{pages_.meta().m, pages_.meta().ef_construction, threads};
    const size_t count =
        std::min(nodes_, MemoryGraph::capacity(pages_.codec(), settings, memory_budget()));
    if (count < nodes_) {
      pg::call([&] {
        ereport(NOTICE,
                errmsg("only %zu of %zu vectors fit in maintenance_work_mem", count, nodes_),
                errdetail("The others are linked on the index's pages, which is slower."),
                errhint("Raise maintenance_work_mem to build faster."));
      });
    }
    if (count == 0) {
      return;
    }
    MemoryGraph graph(pages_.codec(), settings, count);
    std::vector<SlotId> ids;
    ids.reserve(count);
    while (linked_ < count) {
      std::vector<OwnedCode> codes;
      read_nodes(std::min(batch_size, count - linked_), ids, codes);
      graph.add(codes);
      count_linked(codes.size());
    }
    write_links(graph, ids);
  }

  // On each level, ids[v] is the node of vector v, or None if the vector does not reach so high.
  void write_links(const MemoryGraph& graph, std::vector<SlotId>& ids) {
    for (int level = 0; level <= max_level; ++level) {
      for (uint32_t v = 0; level > 0 && v < ids.size(); ++v) {
        if (ids[v] != SlotId::None) {
          ids[v] = top_level(graph.code(v)) >= level
                       ? add_upper_node(pages_, graph.code(v), level, ids[v], {})
                       : SlotId::None;
        }
      }
      SlotId entry = SlotId::None;
      for (uint32_t v = 0; v < ids.size(); ++v) {
        if (ids[v] == SlotId::None) {
          continue;
        }
        check_interrupts();
        entry = entry == SlotId::None ? ids[v] : entry;
        pages_.update(ids[v], [&](Slot& slot) {
          for (const uint32_t link : graph.links(v, level)) {
            slot.add_link(ids[link]);
          }
          return true;
        });
      }
      if (entry == SlotId::None) {
        return;
      }
      pages_.update_meta([&](Meta& meta) {
        meta.entry = entry;
        meta.entry_level = static_cast<uint8_t>(level);
      });
    }
  }

  void link_on_pages() {
    Linker linker(pages_);
    while (linked_ < nodes_) {
      std::vector<SlotId> ids;
      std::vector<OwnedCode> codes;
      read_nodes(1, ids, codes);
      const Surroundings surroundings = linker.explore(*codes[0]);
      const std::vector<SlotId> links = linker.choose_links(surroundings[0]);
      pages_.update(ids[0], [&](Slot& slot) {
        slot.set_links(links);
        return true;
      });
      linker.attach(ids[0], *codes[0], links, surroundings);
      count_linked(1);
    }
  }

  IndexPages& pages_;
  size_t nodes_;
  size_t linked_ = 0;
  SlotPage page_;
  SlotId last_read_ = SlotId::None;
};

}  // namespace

IndexBuildResult build(Relation table, Relation index, IndexInfo* info) {
  write_meta_page(index, MAIN_FORKNUM);
  IndexPages pages(index, IndexPages::Logging::Later);
  IndexBuildResult result{};
  size_t nodes = 0;
  {
    report(Phase::Loading);
    Loader loader(pages);
    result.heap_tuples = scan_table(
        table, index, info, nullptr,
        [&](ItemPointerData row, Datum key, bool is_null) { loader.add(row, key, is_null); });
    result.index_tuples = static_cast<double>(loader.rows());
    nodes = loader.nodes();
  }
  GraphBuilder(pages, nodes).run();

  if (RelationNeedsWAL(index)) {
    report(Phase::Logging);
    const BlockNumber blocks = pg::block_count(index);
    pg::call([&] { log_newpage_range(index, MAIN_FORKNUM, 0, blocks, true); });
  }
  return result;
}

void build_init_fork(Relation index) { write_meta_page(index, INIT_FORKNUM); }

const char* build_phase_name(int64_t phase) {
  static constexpr std::array names{"initializing", "loading vectors", "linking in memory",
                                    "linking on pages", "writing WAL"};
  return phase >= 1 && phase <= std::ssize(names) ? names[phase - 1] : nullptr;
}

}  // namespace tendril::hnsw
