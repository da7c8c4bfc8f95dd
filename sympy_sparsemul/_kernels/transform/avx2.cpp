#include <immintrin.h>

#include <cstddef>

namespace sparsemul {
namespace {

using Vector = __m256d;
constexpr std::size_t lanes = 4, lane_bits = 2;

inline Vector splat(double x) { return _mm256_set1_pd(x); }
inline Vector fused(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }

inline Vector remainder_of_product(Vector a, Vector b, Vector rounded, Vector quotient, Vector q) {
  return _mm256_fnmadd_pd(quotient, q, rounded) + _mm256_fmsub_pd(a, b, rounded);
}

inline void transpose(Vector* x) {
  const Vector even01 = _mm256_unpacklo_pd(x[0], x[1]), odd01 = _mm256_unpackhi_pd(x[0], x[1]);
  const Vector even23 = _mm256_unpacklo_pd(x[2], x[3]), odd23 = _mm256_unpackhi_pd(x[2], x[3]);
  x[0] = _mm256_permute2f128_pd(even01, even23, 0x20);
  x[1] = _mm256_permute2f128_pd(odd01, odd23, 0x20);
  x[2] = _mm256_permute2f128_pd(even01, even23, 0x31);
  x[3] = _mm256_permute2f128_pd(odd01, odd23, 0x31);
}

}  // namespace
}  // namespace sparsemul

#include "routines.hpp"

constinit const sparsemul::Target sparsemul::avx2_target = make_target("avx2");
