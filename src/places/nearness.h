// The keys of a point index, and how near a point the points under a key can be.
//
// A key is a point's x and y, whatever its system, and the key of a page is a box around those.
#pragma once

#include "value/point.h"

namespace tendril::places {

// Keeps the order of coordinates, and brings them into a range in which the areas of boxes neither
// overflow nor underflow, either of which GiST takes for an error. Part of the format on disk.
double key_coordinate(double coordinate);

struct KeyBox {
  double west;
  double south;
  double east;
  double north;
};

// From the key (x, y) to the nearest key in the box: in the plane, or in metres at sea level.
double planar_gap(double x, double y, const KeyBox& box);
double spherical_gap(double x, double y, KeyBox box);

// No point of the centre's system, with a key that far from the centre's, is nearer than this.
double least_distance(const Point& centre, double gap);

}  // namespace tendril::places
