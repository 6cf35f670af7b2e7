// Visiting what a store's cursors yield, one item at a time, and finding the nodes that an
// argument names.
#pragma once

#include <array>

#include "graph/graph.h"
#include "value/interrupts.h"

namespace tendril::procedures {

template <class T, class Visit>
void for_each_item(Cursor<T>& cursor, Visit visit) {
  std::array<T, 256> batch;
  while (const size_t count = cursor.next(batch)) {
    for (size_t i = 0; i < count; ++i) {
      check_interrupts();
      visit(batch[i]);
    }
  }
}

template <class T>
bool yields_any(Cursor<T>& cursor) {
  T item{};
  return cursor.next({&item, 1}) != 0;
}

// Of a node, an id, an element id, a list of those, or null. Throws for an id that no node has.
Array<NodeId> nodes_in(const Value& argument, Graph& graph);
// Of a list of strings, or null. `what` names the argument in an error.
std::vector<std::string> strings_in(const Value& list, std::string_view what);

}  // namespace tendril::procedures
