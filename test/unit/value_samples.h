// Values for tests, written as literals.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "value/error.h"
#include "value/literal.h"

namespace tendril {

// Every type at its edges, each in the form that to_literal() writes.
inline const std::vector<std::string>& sample_literals() {
  static const std::vector<std::string> literals = {
      "null",
      "true",
      "false",
      "0",
      "63",
      "64",
      "-1",
      "127",
      "128",
      "-128",
      "-129",
      "9223372036854775807",
      "-9223372036854775808",
      "1.0",
      "-0.0",
      "0.1",
      "1.0E7",
      "1.5E-4",
      "5.0E-324",
      "1.7976931348623157E308",
      "NaN",
      "Infinity",
      "-Infinity",
      "''",
      R"('it\'s \\ \n\u0000 é😀')",
      "'" + std::string(127, 'x') + "'",
      "'" + std::string(128, 'x') + "'",
      "['" + std::string(20000, 'x') + "', 1]",
      "bytes('')",
      "bytes('00ff10')",
      "[]",
      "[1, 1.0, [null], {}]",
      "vector([0.1, -0.0, 3.4028235E38, NaN])",
      "{}",
      R"({``: 0, '\u0000': 1, `1 ``a```: 2, b: {c: []}, `é`: 3})",
      "node({id: 7})",
      "node({id: 1, labels: ['A', 'B'], properties: {x: 1}})",
      "relationship({id: 5, type: 4294967295})",
      "path([node({id: 1}), relationship({id: 5, type: 'T', source: 2, target: 1, properties: "
      "{}}), "
      "node({id: 2})])",
      "date('2020-02-29')",
      "date('-999999999-01-01')",
      "date('+999999999-12-31')",
      "localtime('00:00')",
      "localtime('23:59:59.999999999')",
      "time('12:00:01.500-02:05:59')",
      "localdatetime('0000-01-01T00:00')",
      "datetime('-999999999-01-01T00:00+18:00')",
      "datetime('2017-10-29T02:30+01:00[Europe/Stockholm]')",
      "datetime('2017-01-01T00:00+05:00[Renamed/Since]')",
      "duration('PT0S')",
      "duration('P-1Y-2M3DT-4H-5M-0.000000006S')",
      "duration('P768614336404564650Y7M-9223372036854775808DT-2562047788015215H-30M-8S')",
      "point({x: 1.0, y: -2.5, crs: 'cartesian'})",
      "point({x: 12.5, y: 56.0, z: 100.0, crs: 'wgs-84-3d'})",
  };
  return literals;
}

// The literal of what `compute` returns, or "error: " and the message of what it throws.
template <class Compute>
std::string outcome(Compute compute) {
  try {
    return to_literal(compute());
  } catch (const Error& error) {
    return std::string("error: ") + error.what();
  }
}

}  // namespace tendril
