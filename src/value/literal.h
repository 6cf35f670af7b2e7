// The text form of a value: a Cypher literal, extended so that it loses nothing.
//
//   null  true  1  1.0  -0.0  NaN  -Infinity  'text'  [1, 2]  {a: 1, `b c`: 2}
//   vector([0.5, 1.0])  bytes('00ff')  date('2020-01-31')  duration('P1DT2H')
//   point({x: 1.0, y: 2.0, crs: 'cartesian'})
//   node({id: 1, labels: ['A'], properties: {}})
//   relationship({id: 5, type: 'T', source: 1, target: 2, properties: {}})
//   path([node({...}), relationship({...}), node({...})])
#pragma once

#include <string>
#include <string_view>

#include "value/value.h"

namespace tendril {

// Control characters are escaped, so the text holds no zero byte.
std::string to_literal(const Value& value);
// Throws Error with SQLSTATE 22P02 for text that is not a literal.
Value parse_literal(std::string_view text);

}  // namespace tendril
