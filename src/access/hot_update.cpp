// The set is changed in place and never grows or empties, so this allocates and frees nothing. If
// an invalidation makes the set anew in between, it holds all indexed columns again, which is safe.
#include "access/hot_update.h"

#include "pg/guard.h"
#include "pg/versions.h"

extern "C" {
#include <access/sysattr.h>
}

namespace tendril::access {
namespace {

bitmapword bit_of(AttrNumber column) {
  return bitmapword{1} << (column - FirstLowInvalidHeapAttributeNumber);
}

}  // namespace

UnindexedProperties::UnindexedProperties(Relation table, EntityKind kind) : table_(table) {
  // Fills the cache.
  pg::call([&] { bms_free(RelationGetIndexAttrBitmap(table, INDEX_ATTR_BITMAP_PRIMARY_KEY)); });
  bitmapword& columns = pg::hot_blocking_columns(table)->words[0];
  removed_ = columns & (bit_of(properties_column(kind)) | bit_of(large_properties_column(kind)));
  columns &= ~removed_;
}

UnindexedProperties::~UnindexedProperties() {
  if (Bitmapset* const columns = pg::hot_blocking_columns(table_)) columns->words[0] |= removed_;
}

}  // namespace tendril::access
