// Scalar and aggregating functions, and where to find them by name.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "value/value.h"

namespace tendril {

class Graph;

struct Clock {
  int64_t transaction_micros = 0;  // since the epoch
  int64_t statement_micros = 0;
};

struct CallContext {
  Graph& graph;
  Clock clock;

  // The plain lists that were last given as vectors, by argument. A search compares every row with
  // the same one, and packing it costs more than the comparison.
  struct PackedList {
    Value plain;
    Value packed;
  };
  std::array<PackedList, 2> packed_lists{};
};

using Arguments = std::span<const Value>;

// The state of an aggregate for one group.
class Accumulator {
 public:
  virtual ~Accumulator() = default;
  // The caller has dealt with DISTINCT, and skips rows whose first argument is null.
  virtual void add(Arguments arguments) = 0;
  virtual Value finish() = 0;

  static void* operator new(size_t bytes) { return memory::allocate(bytes); }
  static void operator delete(void* block, size_t bytes) { memory::release(block, bytes); }
};

struct Function {
  enum Trait : uint8_t {
    takes_null = 1,   // otherwise a null argument gives null, and the function is not called
    variadic = 2,     // the last parameter repeats
    volatile_ = 4,    // two calls with the same arguments may differ: rand()
    reads_clock = 8,  // constant only within one execution
    reads_graph = 16,
  };

  std::string_view name;  // as documented; look-ups ignore case
  // The binder refuses an argument that cannot have one of its parameter's types, and the executor
  // one that turns out not to (faults::argument_type). So `call` need not check again.
  std::vector<TypeSet> parameters;
  size_t required;  // the others are optional
  TypeSet result;
  Value (*call)(Arguments arguments, CallContext& context) = nullptr;
  unsigned traits = 0;
  std::unique_ptr<Accumulator> (*accumulate)() = nullptr;  // set instead of `call`

  bool has(Trait trait) const { return (traits & trait) != 0; }
  bool is_aggregate() const { return accumulate != nullptr; }
  TypeSet parameter(size_t index) const {
    return parameters[index < parameters.size() ? index : parameters.size() - 1];
  }
};

const Function* find_function(std::string_view name);
std::span<const Function* const> all_functions();

}  // namespace tendril
