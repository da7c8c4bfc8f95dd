#include <immintrin.h>

#include <cstddef>

namespace sparsemul {
namespace {

using Vector = __m512d;
constexpr std::size_t lanes = 8, lane_bits = 3;

inline Vector splat(double x) { return _mm512_set1_pd(x); }
inline Vector fused(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }

inline Vector remainder_of_product(Vector a, Vector b, Vector rounded, Vector quotient, Vector q) {
  return _mm512_fnmadd_pd(quotient, q, rounded) + _mm512_fmsub_pd(a, b, rounded);
}

inline void transpose(Vector* x) {
  Vector pairs[8], quads[8];
#pragma GCC unroll 4
  for (int i = 0; i < 8; i += 2) {
    pairs[i] = _mm512_unpacklo_pd(x[i], x[i + 1]);
    pairs[i + 1] = _mm512_unpackhi_pd(x[i], x[i + 1]);
  }
#pragma GCC unroll 4
  for (int k = 0; k < 4; k++) {
    const int i = k / 2 * 4 + k % 2;
    quads[i] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0x88);
    quads[i + 2] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0xDD);
  }
#pragma GCC unroll 4
  for (int i = 0; i < 4; i++) {
    x[i] = _mm512_shuffle_f64x2(quads[i], quads[i + 4], 0x88);
    x[i + 4] = _mm512_shuffle_f64x2(quads[i], quads[i + 4], 0xDD);
  }
}

}  // namespace
}  // namespace sparsemul

#include "routines.hpp"

constinit const sparsemul::Target sparsemul::avx512_target = make_target("avx512");
