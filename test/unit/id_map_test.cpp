#include "graph/id_map.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace tendril {
namespace {

TEST(IdSet, AgreesWithASetWhileItChangesItsForm) {
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c, cert-msc51-cpp)
  IdSet ids;
  for (const uint64_t range : {uint64_t{100}, uint64_t{1} << 20, uint64_t{1} << 14, UINT64_MAX}) {
    std::set<int64_t> model;
    for (uint64_t step = 1; step <= 40000; ++step) {
      // The range widens, so that ids keep arriving past the bitmap.
      const auto id = static_cast<int64_t>(random() % (range / 40000 * step + 100));
      ASSERT_EQ(ids.contains(id), model.contains(id));
      if (step % 5 == 0) {
        ASSERT_EQ(ids.erase(id), model.erase(id) == 1);
      } else {
        ASSERT_EQ(ids.insert(id), model.insert(id).second);
      }
    }
    for (const int64_t id : model) ASSERT_TRUE(ids.contains(id));
    std::multiset<int64_t> listed;
    ids.for_each([&](int64_t id) { listed.insert(id); });
    ASSERT_EQ(listed, std::multiset(model.begin(), model.end()));
    ids.clear();
  }
}

}  // namespace
}  // namespace tendril
