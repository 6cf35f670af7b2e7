// The only file that includes hnswlib, whose header defines functions that are not inline.
#include "hnsw/math/memory_graph.h"

#include <pthread.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <csignal>
#include <exception>
#include <fstream>
#include <mutex>
#include <system_error>
#include <thread>
#include <unordered_map>

#include "value/interrupts.h"

// Its vector instructions are chosen at compile time, and its prefetching reads past link lists.
#define NO_MANUAL_VECTORIZATION
#include <hnswlib/hnswlib.h>

namespace tendril::hnsw {

class CodeSpace : public hnswlib::SpaceInterface<double> {
 public:
  explicit CodeSpace(const Codec& codec) : codec_(codec) {}

  size_t get_data_size() override { return codec_.code_size(); }
  void* get_dist_func_param() override { return &codec_; }
  hnswlib::DISTFUNC<double> get_dist_func() override {
    return [](const void* known, const void* met, const void* parameter) {
      const auto& codec = *static_cast<const Codec*>(parameter);
      codec.prefetch(*static_cast<const Code*>(met));
      return codec.separation(*static_cast<const Code*>(known), *static_cast<const Code*>(met));
    };
  }

 private:
  Codec codec_;
};

namespace {

// A thread inherits its maker's mask, and the server's signal handlers must run on its own thread.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before_);
  }
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;

 private:
  sigset_t before_{};
};

// The graph is read at random, so with small pages most reads would also miss the address cache.
void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] size_t size) {
#ifdef MADV_HUGEPAGE
  constexpr size_t huge_page = size_t{2} << 20;
  if (std::align(huge_page, huge_page, memory, size) != nullptr) {
    madvise(memory, size - size % huge_page, MADV_HUGEPAGE);  // only advice, so it may fail
  }
#endif
}

// Calls `step` on several threads until it returns false or throws, or an interrupt is pending.
template <class Step>
void run_together(size_t threads, Step step) {
  std::atomic<bool> stop = false;
  std::vector<std::exception_ptr> failures(threads);
  const auto work = [&](size_t thread) {
    try {
      while (!stop && step() && (thread != 0 || *interrupt_hooks.pending == 0)) {
      }
    } catch (...) {
      failures[thread] = std::current_exception();
    }
    stop = true;
  };
  {
    std::vector<std::jthread> helpers;
    helpers.reserve(threads);
    try {
      const SignalsBlocked blocked;
      for (size_t thread = 1; thread < threads; ++thread) {
        helpers.emplace_back(work, thread);
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give. Those that started do all the work.
    }
    work(0);
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) {
      std::rethrow_exception(failure);
    }
  }
}

}  // namespace

int top_level(const Code& code) { return std::min(std::countr_zero(code.hash) / 4, max_level); }

class MemoryGraph::Library {
 public:
  Library(const Codec& codec, const Settings& settings, size_t capacity)
      : space(codec), graph(&space, capacity, settings.m, settings.ef_construction) {
    graph.mult_ = 0;  // it must draw no levels of its own
    ask_for_huge_pages(graph.data_level0_memory_, capacity * graph.size_data_per_element_);
  }

  CodeSpace space;
  hnswlib::HierarchicalNSW<double> graph;
};

size_t MemoryGraph::capacity(const Codec& codec, const Settings& settings, size_t bytes) {
  constexpr size_t fixed =
      hnswlib::HierarchicalNSW<double>::max_update_element_locks * sizeof(std::mutex);
  constexpr size_t bookkeeping = 80;  // a label, its hash table entry, a level, a pointer, a place
  const size_t links = (2 * settings.m + 1 + settings.m / 8) * sizeof(uint32_t);
  const size_t each = codec.code_size() + links + sizeof(std::mutex) + bookkeeping +
                      settings.threads * sizeof(hnswlib::vl_type);
  return bytes > fixed ? std::min<size_t>((bytes - fixed) / each, INT32_MAX) : 0;
}

MemoryGraph::MemoryGraph(const Codec& codec, const Settings& settings, size_t capacity)
    : library_(std::make_unique<Library>(codec, settings, capacity)), threads_(settings.threads) {
  places_.reserve(capacity);
}

MemoryGraph::~MemoryGraph() = default;

void MemoryGraph::add(std::span<const OwnedCode> codes) {
  const size_t first = places_.size();
  places_.resize(first + codes.size());
  std::atomic<size_t> next = 0;
  while (next < codes.size()) {
    run_together(threads_, [&] {
      const size_t i = next++;
      if (i >= codes.size()) {
        return false;
      }
      places_[first + i] = library_->graph.addPoint(&*codes[i], first + i, top_level(*codes[i]));
      return true;
    });
    check_interrupts();
  }
}

const Code& MemoryGraph::code(uint32_t vector) const {
  return *reinterpret_cast<const Code*>(library_->graph.getDataByInternalId(places_[vector]));
}

std::vector<uint32_t> MemoryGraph::links(uint32_t vector, int level) const {
  const auto& graph = library_->graph;
  hnswlib::linklistsizeint* const list = graph.get_linklist_at_level(places_[vector], level);
  std::vector<uint32_t> links(graph.getListCount(list));
  for (size_t i = 0; i < links.size(); ++i) {
    links[i] = static_cast<uint32_t>(graph.getExternalLabel(list[1 + i]));
  }
  return links;
}

}  // namespace tendril::hnsw
