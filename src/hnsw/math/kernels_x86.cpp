// The AVX2 and AVX-512 kernels. Each function names its own instruction set, so the library is
// built for any x86-64 processor and runs these only where they exist.
#include "hnsw/math/kernels.h"

#if defined(__x86_64__)

// GCC 12 warns of the deliberately undefined operands inside its own AVX-512 header.
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>

#define TENDRIL_AVX2 __attribute__((target("avx2,fma")))
#define TENDRIL_AVX512 __attribute__((target("avx512f,avx512bw,avx512vl")))
#define TENDRIL_VNNI __attribute__((target("avx512f,avx512bw,avx512vl,avx512vnni")))

namespace tendril::hnsw {
namespace {

enum class Term : uint8_t { Product, SquaredDifference };

// Takes the even bytes and the odd ones apart by masks and shifts, which costs half of what
// widening them in order would.
TENDRIL_AVX2 __m256i avx2_add_products(__m256i sums, __m256i a, __m256i b) {
  const __m256i low = _mm256_set1_epi16(0xff);
  const __m256i bias = _mm256_set1_epi16(128);
  const __m256i even =
      _mm256_madd_epi16(_mm256_and_si256(a, low), _mm256_sub_epi16(_mm256_and_si256(b, low), bias));
  const __m256i odd =
      _mm256_madd_epi16(_mm256_srli_epi16(a, 8), _mm256_sub_epi16(_mm256_srli_epi16(b, 8), bias));
  return _mm256_add_epi32(sums, _mm256_add_epi32(even, odd));
}

TENDRIL_AVX2 int32_t avx2_code_product(const uint8_t* a, const uint8_t* b, size_t size) {
  __m256i sums = _mm256_setzero_si256();
  size_t i = 0;
  for (; i + 32 <= size; i += 32) {
    sums = avx2_add_products(sums, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(a + i)),
                             _mm256_loadu_si256(reinterpret_cast<const __m256i*>(b + i)));
  }
  if (i < size) {
    sums = avx2_add_products(
        sums, _mm256_zextsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(a + i))),
        _mm256_zextsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(b + i))));
  }
  __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
  half = _mm_hadd_epi32(half, half);
  return _mm_cvtsi128_si32(_mm_hadd_epi32(half, half));
}

template <Term term>
TENDRIL_AVX2 __m256d avx2_add_terms(__m256d sums, __m128 a, __m128 b) {
  const __m256d x = _mm256_cvtps_pd(a);
  const __m256d y = _mm256_cvtps_pd(b);
  if constexpr (term == Term::Product) {
    return _mm256_fmadd_pd(x, y, sums);
  }
  const __m256d difference = _mm256_sub_pd(x, y);
  return _mm256_fmadd_pd(difference, difference, sums);
}

template <Term term>
TENDRIL_AVX2 double avx2_sum(const float* a, const float* b, size_t size) {
  __m256d even = _mm256_setzero_pd();
  __m256d odd = _mm256_setzero_pd();
  size_t i = 0;
  for (; i + 8 <= size; i += 8) {
    even = avx2_add_terms<term>(even, _mm_loadu_ps(a + i), _mm_loadu_ps(b + i));
    odd = avx2_add_terms<term>(odd, _mm_loadu_ps(a + i + 4), _mm_loadu_ps(b + i + 4));
  }
  for (; i < size; ++i) {
    even = avx2_add_terms<term>(even, _mm_load_ss(a + i), _mm_load_ss(b + i));
  }
  const __m256d sums = _mm256_add_pd(even, odd);
  const __m128d half = _mm_add_pd(_mm256_castpd256_pd128(sums), _mm256_extractf128_pd(sums, 1));
  return _mm_cvtsd_f64(_mm_hadd_pd(half, half));
}

template <Term term>
TENDRIL_AVX512 __m512d avx512_add_terms(__m512d sums, __m256 a, __m256 b) {
  const __m512d x = _mm512_cvtps_pd(a);
  const __m512d y = _mm512_cvtps_pd(b);
  if constexpr (term == Term::Product) {
    return _mm512_fmadd_pd(x, y, sums);
  }
  const __m512d difference = _mm512_sub_pd(x, y);
  return _mm512_fmadd_pd(difference, difference, sums);
}

template <Term term>
TENDRIL_AVX512 double avx512_sum(const float* a, const float* b, size_t size) {
  __m512d even = _mm512_setzero_pd();
  __m512d odd = _mm512_setzero_pd();
  size_t i = 0;
  for (; i + 16 <= size; i += 16) {
    even = avx512_add_terms<term>(even, _mm256_loadu_ps(a + i), _mm256_loadu_ps(b + i));
    odd = avx512_add_terms<term>(odd, _mm256_loadu_ps(a + i + 8), _mm256_loadu_ps(b + i + 8));
  }
  for (; i < size; i += 8) {
    const __mmask8 mask = size - i >= 8 ? 0xff : (1U << (size - i)) - 1;
    even = avx512_add_terms<term>(even, _mm256_maskz_loadu_ps(mask, a + i),
                                  _mm256_maskz_loadu_ps(mask, b + i));
  }
  return _mm512_reduce_add_pd(_mm512_add_pd(even, odd));
}

TENDRIL_VNNI int32_t vnni_code_product(const uint8_t* a, const uint8_t* b, size_t size) {
  const __m512i bias = _mm512_set1_epi8(-128);
  __m512i even = _mm512_setzero_si512();
  __m512i odd = _mm512_setzero_si512();
  size_t i = 0;
  for (; i + 128 <= size; i += 128) {
    even = _mm512_dpbusd_epi32(even, _mm512_loadu_si512(a + i),
                               _mm512_xor_si512(_mm512_loadu_si512(b + i), bias));
    odd = _mm512_dpbusd_epi32(odd, _mm512_loadu_si512(a + i + 64),
                              _mm512_xor_si512(_mm512_loadu_si512(b + i + 64), bias));
  }
  for (; i < size; i += 64) {
    const __mmask64 mask = size - i >= 64 ? ~__mmask64{0} : (__mmask64{1} << (size - i)) - 1;
    even = _mm512_dpbusd_epi32(even, _mm512_maskz_loadu_epi8(mask, a + i),
                               _mm512_xor_si512(_mm512_maskz_loadu_epi8(mask, b + i), bias));
  }
  return _mm512_reduce_add_epi32(_mm512_add_epi32(even, odd));
}

}  // namespace

void add_x86_kernels(std::vector<Kernels>& sets) {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
    return;
  }
  sets.push_back(
      {"avx2", avx2_code_product, avx2_sum<Term::Product>, avx2_sum<Term::SquaredDifference>});
  // The few processors that have AVX-512 without VNNI slow their clock to run it.
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512vnni")) {
    sets.push_back({"avx512", vnni_code_product, avx512_sum<Term::Product>,
                    avx512_sum<Term::SquaredDifference>});
  }
}

}  // namespace tendril::hnsw

#else

void tendril::hnsw::add_x86_kernels(std::vector<Kernels>& /*sets*/) {}

#endif
