#include <cstddef>
#include <cstdint>

namespace sparsemul {
namespace {

using Vector = double;
constexpr std::size_t lanes = 1, lane_bits = 0;

inline Vector splat(double x) { return x; }
inline void transpose(Vector*) {}

#if defined(__FP_FAST_FMA) || defined(__ARM_FEATURE_FMA)

inline Vector fused(Vector a, Vector b, Vector c) { return __builtin_fma(a, b, c); }

inline Vector remainder_of_product(Vector a, Vector b, Vector rounded, Vector quotient, Vector q) {
  return fused(-quotient, q, rounded) + fused(a, b, -rounded);
}

#else

// Every other use of `fused` has an exact product, or only estimates a quotient.
inline Vector fused(Vector a, Vector b, Vector c) { return a * b + c; }

// The remainder is small, so wrapping integer products give it exactly. The quotient was rounded
// once more than with FMA, which the last step makes up for.
inline Vector remainder_of_product(Vector a, Vector b, Vector, Vector quotient, Vector q) {
  auto word = [](double x) { return std::uint64_t(std::int64_t(x)); };
  const auto modulus = std::int64_t(q);
  const auto rest = std::int64_t(word(a) * word(b) - word(quotient) * word(q));
  return double(rest - (modulus & (modulus / 2 - rest) >> 63) +
                (modulus & (rest + modulus / 2) >> 63));
}

#endif

}  // namespace
}  // namespace sparsemul

#include "routines.hpp"

constinit const sparsemul::Target sparsemul::portable_target = make_target("portable");
