#include "hnsw/math/code.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

namespace tendril::hnsw {
namespace {

// Rounding to the grid moves a vector along any one direction by step / sqrt(12) in the root mean
// square, however many dimensions it has. This many steps are over five times that.
constexpr double certain_steps = 1.5;

// The share of two squared lengths that cancellation can leave in their squared distance.
constexpr double rounding = 1e-13;

// How far the code may lie from its vector along a given direction.
double drift(const Code& code) {
  // Rounding the origin to a float, or a denormal step, moves many numbers the same way.
  const double grid_rounding = 1e-5 * std::abs(code.origin) + 1e-40;
  return std::min<double>(code.error, certain_steps * code.step + grid_rounding);
}

float round_up(double x) {
  constexpr float most = std::numeric_limits<float>::max();
  return x == 0 ? 0 : std::nextafter(static_cast<float>(std::min<double>(x, most)), most);
}

double error_of(const Code& code, std::span<const float> vector, double scale) {
  const double origin = code.origin;
  const double step = code.step;
  const uint8_t* byte = code.bytes();
  double squares = 0;
  for (const float x : vector) {
    const double error = x * scale - (origin + step * *byte++);
    squares += error * error;
  }
  return std::sqrt(squares);
}

}  // namespace

OwnedCode::OwnedCode(const Code& code, size_t size) : OwnedCode(size) {
  std::memcpy(words_.data(), &code, size);
}

uint32_t hash_vector(std::span<const float> vector) {
  uint64_t hash = vector.size();
  for (const float x : vector) {
    // Adding zero turns minus zero into zero.
    hash = std::rotl((hash + std::bit_cast<uint32_t>(x + 0.0F)) * 0x9e3779b97f4a7c15, 29);
  }
  return static_cast<uint32_t>(hash * 0xd6e8feb86659fd93 >> 32);
}

Codec::Codec(Metric metric, size_t dimensions)
    : metric_(metric),
      dimensions_(static_cast<double>(dimensions)),
      padded_(code_size(dimensions) - sizeof(Code)),
      code_product_(best_kernels().code_product) {}

size_t Codec::code_size(size_t dimensions) {
  return sizeof(Code) + (dimensions + code_alignment - 1) / code_alignment * code_alignment;
}

OwnedCode Codec::encode(std::span<const float> vector) const {
  const float* const numbers = vector.data();
  const size_t size = vector.size();
  const double scale = scale_of(vector);
  const auto [least, greatest] = std::minmax_element(numbers, numbers + size);
  const double low = *least * scale;

  OwnedCode owned(code_size());
  Code& code = *owned;
  auto* const bytes = reinterpret_cast<uint8_t*>(&code + 1);
  code.hash = hash_vector(vector);
  code.step = static_cast<float>((*greatest * scale - low) / 255);
  const double step = code.step;
  const double per_step = step > 0 ? 1 / step : 0;
  double total = 0;
  uint32_t sum = 0;
  uint32_t sum_of_squares = 0;
  for (size_t i = 0; i < size; ++i) {
    const double height = numbers[i] * scale - low;
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative
    const auto byte = static_cast<uint32_t>(std::clamp(height * per_step + 0.5, 0.0, 255.0));
    bytes[i] = static_cast<uint8_t>(byte);
    total += height;
    sum += byte;
    sum_of_squares += byte * byte;
  }
  code.sum = sum;
  code.sum_of_squares = sum_of_squares;

  // Shifted so that the errors add up to zero, or many equal numbers would all err the same way.
  constexpr double most = std::numeric_limits<float>::max();
  code.origin =
      static_cast<float>(std::clamp(low + (total - step * sum) / dimensions_, -most, most));
  code.error = round_up(error_of(code, vector, scale));
  return owned;
}

bool Codec::stands_for(const Code& code, std::span<const float> vector) const {
  uint32_t sum = 0;
  uint32_t sum_of_squares = 0;
  for (const uint32_t byte : std::span(code.bytes(), padded_)) {
    sum += byte;
    sum_of_squares += byte * byte;
  }
  const double leeway = metric_ == Metric::Cosine ? 1e-9 : 0;
  return code.hash == hash_vector(vector) && code.sum == sum &&
         code.sum_of_squares == sum_of_squares &&
         round_up(error_of(code, vector, scale_of(vector))) <= code.error * 1.001 + leeway;
}

double Codec::scale_of(std::span<const float> vector) const {
  return metric_ == Metric::Cosine
             ? 1 / std::sqrt(best_kernels().product(vector.data(), vector.data(), vector.size()))
             : 1;
}

double Codec::product(const Code& a, const Code& b) const {
  const double bytes = code_product_(a.bytes(), b.bytes(), padded_) + 128.0 * a.sum;
  const double a_step = a.step;
  const double b_step = b.step;
  return a.origin * (dimensions_ * b.origin + b_step * b.sum) +
         a_step * (static_cast<double>(b.origin) * a.sum + b_step * bytes);
}

double Codec::square(const Code& a) const {
  const double origin = a.origin;
  const double step = a.step;
  return origin * (dimensions_ * origin + step * a.sum) +
         step * (origin * a.sum + step * a.sum_of_squares);
}

double Codec::separation(const Code& a, const Code& b) const {
  const double a_square = square(a);
  const double b_square = square(b);
  const double gap = a_square + b_square - 2 * product(a, b);
  if (gap <= rounding * (a_square + b_square)) {
    // Vectors that share a code would link only to each other. Spread along a line by their
    // hashes, far below any real separation, each needs just two such links.
    const double offset = static_cast<double>(a.hash) - b.hash;
    return offset * offset * 1e-250;
  }
  if (metric_ == Metric::InnerProduct) {
    // Depends only on the angle and on the ratio of the lengths, so that neither the short vectors
    // nor the long ones, which win inner products, end up on the fringe of the graph.
    return gap / std::sqrt(std::max(a_square * b_square, 1e-200));
  }
  return gap;
}

double Codec::lower_bound(const Code& query, const Code& stored) const {
  const double query_square = square(query);
  const double stored_square = square(stored);
  const double estimate = product(query, stored);
  if (metric_ == Metric::InnerProduct) {
    const double query_length = std::sqrt(std::abs(query_square));
    const double stored_length = std::sqrt(std::abs(stored_square));
    return -estimate - query_length * drift(stored) - stored_length * drift(query) -
           static_cast<double>(query.error) * stored.error -
           rounding * query_length * stored_length;
  }
  const double squares = query_square + stored_square;
  const double gap = std::max(squares - 2 * estimate, 0.0);
  // The errors lengthen the gap by their own square, and change it by their part along it.
  const double errors = static_cast<double>(query.error) + stored.error;
  const double bound = gap - errors * errors - 2 * std::sqrt(gap) * (drift(query) + drift(stored)) -
                       rounding * squares;
  if (metric_ == Metric::Cosine) {
    return bound / 2;
  }
  // A negative bound is kept, so that the nearer of two very near codes still comes first.
  return std::copysign(std::sqrt(std::abs(bound)), bound);
}

}  // namespace tendril::hnsw
