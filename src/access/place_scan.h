// A graph's point indexes: a property's entry, searches, and the check of the one against the rows.
#pragma once

#include "graph/id_map.h"

#include "access/index_scan.h"
#include "storage/verify.h"

namespace tendril::access {

// A PostgreSQL point in the current memory context, or null unless the property is a point.
NullableDatum point_key(const Value& property);

class PlaceScan final : public IndexScan {
 public:
  using IndexScan::IndexScan;

  bool seek(const KeyRange& range) override;

 private:
  struct Neighbour {
    bool is_elsewhere;  // in another system, or no point at all
    double distance;
    int64_t id;
    auto operator<=>(const Neighbour&) const = default;
  };

  std::optional<int64_t> next_id() override { return centre_ ? next_nearest() : next_in_box(); }
  void seek_box(const Point& lower, const Point& upper);
  void seek_nearest();
  std::optional<int64_t> next_in_box();
  std::optional<int64_t> next_nearest();
  void read_neighbour();

  // Of a box that crosses the date line, the corners of the part still to search.
  std::optional<std::pair<Point, Point>> next_box_;

  std::optional<Point> centre_;
  double radius_ = 0;
  // The index gives only a bound on each distance, so rows wait in this heap until the bound on
  // all the others has passed them.
  Array<Neighbour> waiting_;
  std::optional<double> bound_;  // nothing once no point is left
};

// The rows that a search for their own point finds.
IdSet verify_point_index(Tables& tables, const DeclaredIndex& index, const storage::Report& report);

}  // namespace tendril::access
