// The inner loops of every distance, once for each instruction set, chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace tendril::hnsw {

// Codes are padded with zeros to a multiple of this many bytes.
inline constexpr size_t code_alignment = 16;

struct Kernels {
  const char* name;
  // The sum of a[i] * (b[i] - 128): processors multiply unsigned bytes by signed ones only.
  // `size` is a multiple of code_alignment.
  int32_t (*code_product)(const uint8_t* a, const uint8_t* b, size_t size);
  double (*product)(const float* a, const float* b, size_t size);
  double (*squared_distance)(const float* a, const float* b, size_t size);
};

// The sets that this processor can run: the portable one first, the fastest last.
std::vector<Kernels> available_kernels();

const Kernels& best_kernels();

// Appends those of the x86-64 sets that this processor can run, if it is one.
void add_x86_kernels(std::vector<Kernels>& sets);

}  // namespace tendril::hnsw
