// Points and polygons to and from the maps of GeoJSON (RFC 7946). Both throw for anything else.
#pragma once

#include "value/value.h"

namespace tendril::places {

// A point, or for a Polygon or a MultiPolygon the points of its closed rings in one list, which a
// property can hold. A Feature stands for its geometry, which may be null.
Value from_geojson(MapView object);

// Takes a point, or whatever Polygon does.
Value to_geojson(const Value& shape);

}  // namespace tendril::places
