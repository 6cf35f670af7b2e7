// Lets an update that changes no indexed property be HOT.
//
// A property index is on an expression of the whole map, and the heap looks only at columns: to it,
// any change of a property concerns every index. It learns which columns are indexed from the
// relation cache, so for one update the columns of the map are taken out of that set.
#pragma once

#include "access/row.h"

extern "C" {
#include <utils/relcache.h>
}

namespace tendril::access {

// Only for a table with a primary key, where the caller has compared all that its indexes take from
// the map. No other row of the table may be updated meanwhile.
class UnindexedProperties {
 public:
  UnindexedProperties(Relation table, EntityKind kind);
  ~UnindexedProperties();
  UnindexedProperties(const UnindexedProperties&) = delete;
  UnindexedProperties& operator=(const UnindexedProperties&) = delete;

 private:
  Relation table_;
  bitmapword removed_;
};

}  // namespace tendril::access
